"""Listing a series by hand or from a file. The designation alone is enough."""

from collections.abc import Sequence
from datetime import date
from typing import ClassVar, Self

from pydantic import Field

from commands.command import Command, Row
from commands.fields import Currency, Day, Fraction, Name, Positive
from commands.handlers.derivatives.fields import KindOfUnderlying, SeriesName, Size
from commands.handlers.derivatives.naming import SeriesFinder, find_underlying, warn_if_both
from commands.handlers.derivatives.series_checks import (
    contradiction,
    expiry_month,
    faults_of,
    misdated,
    read_designation,
)
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.contracts.underlyings import quoted_in
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.designation import Designation, SeriesType, SettlementStyle, plain
from domain.derivative_series.terms import STANDARD_SIZE, SeriesListing, SeriesTerms, Style
from domain.values import ZERO, Faults, Refusal, SeriesId, Source


class ListSeries(Row):
    """List an option, forward or future. What is not given follows from the designation."""

    command: ClassVar[str] = "list-series"
    layout: ClassVar[str] = "series"

    designation: SeriesName = Field(description="Such as ABC9L100, ABCAD9X97.5, ABC9X or ABCFUT9X.")
    underlying: Name | None = Field(default=None, description="A ticker, an ISIN or an index code.")
    type: SeriesType | None = None
    expiry: Day | None = Field(default=None, description="Default: the month's usual expiry day.")
    contract_size: Size | None = Field(default=None, description="Units of the underlying. Default: 100.")
    listed_on: Day | None = Field(default=None, description="Default: the next day to be closed.")
    strike: Positive | None = None
    style: Style | None = Field(default=None, description="Default: American on shares, else European.")
    settlement: SettlementStyle | None = Field(
        default=None, description="Default: delivery on shares, else cash."
    )
    payout: Positive | None = Field(
        default=None, description="What one binary contract pays. Default: its size."
    )
    exercise_threshold: Fraction | None = Field(
        default=None, description="The part of the strike that automatic exercise needs. Default: 0."
    )
    currency: Currency | None = Field(default=None, description="Default: that of the underlying.")
    underlying_kind: KindOfUnderlying = None

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        given: set[SeriesId] = set()
        for row, source in sorted(rows, key=lambda row: row[0].listed_on or date.max):
            with faults.at(source):
                given.add(row._record(work, source, given))

    def _record(self, work: UnitOfWork, source: Source | None, given: set[SeriesId]) -> SeriesId:
        book = work.book
        today = self.listed_on or book.next_to_close()
        if today is None:
            raise Refusal(
                f"{self.designation} has no listed_on, and the ledger has no prices to tell its day by. "
                "Give listed_on, or import prices first or with it."
            )
        named = read_designation(book, self.designation, today, self.underlying, self.underlying_kind)
        month = expiry_month(self.designation, named, self.expiry, today, self.listed_on)
        recorded = self._recorded(work, month, given)
        if not recorded and (cancelled := self._skipped_as_cancelled(work, named, month, source)):
            return cancelled
        listed_on = self.listed_on or (recorded.listing.listed_on if recorded else today)
        listing = self._listing(book, named, month, listed_on, recorded)
        subject = f"the series {self.designation}"
        was = recorded and _cells(recorded.listing)
        series = recorded.id if recorded else self._number(book, month, listed_on)
        like = DerivativeSeries.list_series(series, listing) if recorded else None
        if not work.is_news(subject, _cells(listing), was, source, ("series", series), like):
            return series
        if not (self.listed_on or recorded):
            work.warn(f"Series with no listed_on are listed on {today}, the next day to be closed.")
        if named.mark and not self.contract_size:
            work.warn(f"{subject} is marked as adjusted, so check that its size is {STANDARD_SIZE}.", source)
        warn_if_both(work, self.underlying or named.root, listed_on, self.underlying_kind)
        event = (
            recorded.correct_listing(listing) if recorded else DerivativeSeries.list_series(series, listing)
        )
        work.record(event, source)
        return series

    def _skipped_as_cancelled(
        self, work: UnitOfWork, named: Designation, month: date, source: Source | None
    ) -> SeriesId | None:
        """A growing file keeps the row of a series that has since been cancelled."""
        for old in self._cancelled(work.book, month):
            listing = self._listing(work.book, named, month, self.listed_on or old.listing.listed_on, None)
            if by := work.replacing(DerivativeSeries.list_series(old.id, listing)):
                return old.id if work.skips_old_row(f"the series {self.designation}", by, source) else None
        return None

    def _number(self, book: Book, month: date, listed_on: date) -> SeriesId:
        """One that has been held gets its old number back, so that what it has paid is not paid again."""
        held = (each for each in self._cancelled(book, month) if each.id in book.derivatives.trades)
        old = min(held, key=lambda each: abs(each.listing.listed_on - listed_on), default=None)
        return old.id if old else book.derivatives.next_id()

    def _cancelled(self, book: Book, month: date) -> list[DerivativeSeries]:
        """Those that were listed under this designation, the newest first."""
        register, name = book.derivatives, plain(self.designation)
        gone = (register.series[each] for each in reversed(register.terms_named(name)))
        return [
            each
            for each in gone
            if each.withdrawn
            and (plain(each.name), each.listing.terms.expiry.replace(day=1)) == (name, month)
        ]

    def _recorded(self, work: UnitOfWork, month: date, given: set[SeriesId]) -> DerivativeSeries | None:
        """The series that this row repeats or corrects. Once one is adjusted, its designation is free."""
        name, bearers = plain(self.designation), work.book.derivatives.bearers(self.designation)
        same_month = [each for each in bearers if each.listing.terms.expiry.replace(day=1) == month]
        namesakes = [each for each in same_month if plain(each.name) == name]
        namesakes.sort(key=lambda each: (each.listing.listed_on == self.listed_on, each.listing.listed_on))
        if not namesakes:
            for each in same_month:
                if plain(each.terms_on(self.listed_on or date.max).designation) == name:
                    raise Refusal(
                        f'designation "{self.designation}" is that of {each.name}, as adjusted. Leave it out.'
                    )
            return None
        last = namesakes[-1]
        if (
            not self.listed_on
            or self.listed_on <= last.listing.listed_on
            or (work.correct and last.id not in given)
        ):
            return last
        then = SeriesFinder(work).foreseen(last).terms_on(self.listed_on)
        return last if plain(then.designation) == name and not then.awaits_ruling else None

    def _listing(
        self, book: Book, named: Designation, month: date, listed_on: date, recorded: DerivativeSeries | None
    ) -> SeriesListing:
        """An empty cell leaves a recorded series as it is."""
        old, old_terms = (recorded.listing, recorded.listing.terms) if recorded else (None, None)
        if old_terms and not (self.underlying or self.underlying_kind):
            underlying = old_terms.underlying
        else:
            underlying = find_underlying(book, self.underlying or named.root, listed_on, self.underlying_kind)
        on_index = isinstance(underlying, str)
        kind = self.type or (old.type if old else "future" if on_index and not named.strike else named.type)
        in_cash = on_index or kind.startswith("binary")
        usual: SettlementStyle = old_terms.settlement if old_terms else "cash" if in_cash else "delivery"
        terms = SeriesTerms(
            designation=recorded.name if recorded else self.designation,
            underlying=underlying,
            strike=named.strike,
            contract_size=self.contract_size or (old_terms.contract_size if old_terms else STANDARD_SIZE),
            expiry=self.expiry or (old_terms.expiry if old_terms else book.calendar.expiry(month)),
            settlement=self.settlement or (None if on_index else named.settlement) or usual,
            currency=self.currency
            or (old_terms.currency if old_terms else quoted_in(book, underlying, listed_on)),
            mark=named.mark,
        )
        threshold = old.exercise_threshold if old else ZERO
        style: Style | None = None if not named.strike else "european" if in_cash else "american"
        listing = SeriesListing(
            type=kind,
            style=self.style or (old and old.style) or style,
            stem=named.stem,
            whole_dividend=named.whole_dividend,
            listed_on=listed_on,
            terms=terms,
            payout=self.payout or (old and old.payout) or (terms.contract_size if "binary" in kind else None),
            exercise_threshold=threshold if self.exercise_threshold is None else self.exercise_threshold,
            parent=old.parent if old else None,
            listed_at=old.listed_at if old else None,
            usual_expiry=(old.usual_expiry and old.terms.expiry == terms.expiry) if old else not self.expiry,
        )
        if listing != old and (faults := [*faults_of(named, listing), *misdated(book, listing)]):
            raise Refusal(*faults)
        if self.strike not in (None, named.strike):
            raise Refusal(contradiction(self.designation, "strike", self.strike, named.strike or "no strike"))
        return listing


def _cells(listing: SeriesListing) -> dict[str, object]:
    """The listing by the columns of a file, for comparing."""
    cells = listing.given() | listing.terms.given()
    return {
        column: cell
        for column, cell in cells.items()
        if column in ListSeries.model_fields and column != "designation"
    }


class CancelSeries(Command):
    """Withdraw a series that should never have been listed."""

    command: ClassVar[str] = "cancel-series"
    series: SeriesName
    date: Day | None = Field(default=None, description="A day on which it had that designation.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        work.record(work.book.derivatives.find(self.series, self.date).cancel_listing())

"""Listing securities, and changing what is known about them."""

from collections.abc import Sequence
from contextlib import suppress
from typing import ClassVar, Self

from msgspec.structs import replace
from pydantic import Field

from commands.command import Command, Phase, Row
from commands.fields import (
    Country,
    Currency,
    Day,
    Fraction,
    Gics,
    Isin,
    ListingDay,
    Name,
    NotNegative,
    Positive,
    Text,
)
from commands.handlers.identity import (
    NameEnding,
    moved_listing,
    old_listing,
    same_security,
    warn_of_earlier_prices,
    warn_of_taken_names,
)
from commands.unit_of_work import UnitOfWork
from domain.constituent.actions.issues import Issue
from domain.constituent.actions.share_counts import Placement, RepairIssue
from domain.constituent.aggregate import Constituent
from domain.directory import described
from domain.values import Facts, Faults, Kind, Listing, Profile, Refusal, Source
from projections.fact_history import Stream


class ListSecurity(Row):
    """List a security or, with an effective date, change its facts from then on."""

    command: ClassVar[str] = "list-security"
    layout: ClassVar[str] = "securities"
    header: ClassVar[tuple[str, ...]] = ("ticker", "name", "listed_on", "shares")

    ticker: Name
    name: Text | None = Field(default=None, description="The company's name.")
    listed_on: ListingDay | None = Field(default=None, description="Its first day on the exchange.")
    shares: Positive | None = Field(
        default=None, description="Outstanding shares, before any recorded action."
    )
    isin: Isin | None = None
    issuer: Text | None = Field(
        default=None,
        description="The company, if it has several share classes. Default: the security itself.",
    )
    kind: Kind | None = Field(default=None, description="Default: share.")
    gics: Gics | None = Field(
        default=None, description="Its industry code. Without one it is in no all-share or sector index."
    )
    free_float: Fraction | None = Field(
        default=None, description="The fraction available for trading, before rounding. Default: 1."
    )
    treasury_shares: NotNegative | None = None
    vps_shares: NotNegative | None = Field(
        default=None,
        description="For a secondary listing: the shares in the local securities depository.",
    )
    primary_listing: bool | None = Field(default=None, description="True ends a secondary listing.")
    eea: bool | None = Field(
        default=None, description="Whether it is from the European Economic Area. Default: by its ISIN."
    )
    borrowable: bool | None = Field(default=None, description="Whether it can be borrowed. Default: true.")
    currency: Currency | None = Field(
        default=None, description="What it is quoted in. Default: the ledger's."
    )
    tax_country: Country | None = Field(default=None, description="For withholding tax. Default: the ISIN's.")
    transferred: bool | None = Field(
        default=None, description="Whether it moved from another market, where its turnover also counts."
    )
    effective_date: Day | None = Field(
        default=None, description="Change a listed security's facts from this date."
    )

    def _is_change(self) -> bool:
        return self.effective_date not in (None, self.listed_on)

    def phase(self) -> Phase:
        return Phase.CHANGES if self._is_change() else Phase.LISTINGS

    def _facts(self) -> Facts:
        if self.shares and (self.treasury_shares or 0) >= self.shares:
            raise Refusal(f'treasury_shares "{self.treasury_shares}" leaves {self.ticker} no other shares.')
        if self.shares and (self.vps_shares or 0) > self.shares:
            raise Refusal(f'vps_shares "{self.vps_shares}" is more than the shares of {self.ticker}.')
        return Facts(**{field: getattr(self, field) for field in Facts.__struct_fields__})

    @classmethod
    def record_all(
        cls,
        work: UnitOfWork,
        rows: Sequence[tuple[Self, Source | None]],
        faults: Faults,
        endings: Sequence[NameEnding] = (),
    ) -> None:
        # A correction may move a listing's date, but not take over a security that another row describes.
        spoken_for, listed = set[int](), work.book.constituents.next_id()
        for row, _ in rows if work.correct else ():
            with suppress(Refusal):
                same = None if row._is_change() else same_security(work, row._listing(), endings)
                spoken_for.update([same.id] if same else ())
        for row, source in rows:
            with faults.at(source):
                if row._is_change():
                    row._change(work, source)
                elif security := row._list(work, source, endings, spoken_for):
                    spoken_for.add(security)
        for security in range(listed, work.book.constituents.next_id()):
            warn_of_earlier_prices(work, work.book.constituents[security])

    def _listing(self) -> Listing:
        if missing := [column for column in self.header if getattr(self, column) is None]:
            raise Refusal(f"the listing of {self.ticker} needs {' and '.join(missing)}.")
        assert self.listed_on
        return Listing(
            ticker=self.ticker,
            isin=self.isin,
            listed_on=self.listed_on,
            transferred=bool(self.transferred),
            facts=self._facts(),
        )

    def _list(
        self, work: UnitOfWork, source: Source | None, endings: Sequence[NameEnding], spoken_for: set[int]
    ) -> int | None:
        book, listing = work.book, self._listing()
        is_skipped, known = old_listing(work, listing, source)
        if is_skipped:
            return None
        known = known or same_security(work, listing, endings)
        if known is None and work.correct:
            known = moved_listing(work, listing, endings, spoken_for)
        if known and known.listing.listed_on != listing.listed_on and not work.correct:
            raise Refusal(
                f"the listing of {self.ticker} contradicts what is recorded: listed_on is "
                f'"{self.listed_on}", but was recorded as "{known.listing.listed_on}". If it has been listed '
                "twice, import the delisting between the two with it. Only if the first date is wrong, "
                "repeat the command with --correct and --reason."
            )
        security, recorded = book.constituents.next_id(), None
        if known:
            security, (listing, recorded) = known.id, self._beside(known, listing, book.currency)
        if work.is_news(f"the listing of {self.ticker}", listing, recorded, source, ("listing", security)):
            if known and known.listing.listed_on != listing.listed_on:
                work.warn(
                    f"the listing of {self.ticker} moves from {known.listing.listed_on} to "
                    f"{listing.listed_on}. A new security that takes over a ticker is listed without "
                    "--correct.",
                    source,
                )
            warn_of_taken_names(work, security, listing, source)
            event = known.correct_listing(listing) if known else Constituent.list_security(security, listing)
            work.record(event, source)
        return security

    def _beside(self, known: Constituent, given: Listing, currency: str) -> tuple[Listing, Listing | None]:
        """The listing that the row amounts to, and the one that it must not contradict."""
        old, defaults = known.listing, Profile(currency=currency)._asdict() | {"treasury_shares": 0}
        said = {
            field: value
            for field, value in given.facts.given().items()
            if getattr(old.facts, field) is not None or value != defaults.get(field)
        }
        tickers, isins = {name.ticker for name in known.names}, {None, *(name.isin for name in known.names)}
        new = Listing(
            ticker=old.ticker if given.ticker in tickers else given.ticker,
            isin=old.isin if given.isin in isins else given.isin,
            listed_on=given.listed_on,
            transferred=old.transferred if self.transferred is None else self.transferred,
            facts=replace(old.facts, **said),
        )
        # An ISIN or a GICS code that was missing is a late fact, and contradicts nothing.
        filled = replace(
            old, isin=old.isin or new.isin, facts=replace(old.facts, gics=old.facts.gics or new.facts.gics)
        )
        return new, None if new != old and new == filled else old

    def _change(self, work: UnitOfWork, source: Source | None) -> None:
        day, facts = self.effective_date, self._facts()
        assert day
        constituent = work.book.directory.find(
            self.isin or self.ticker, day, "isin" if self.isin else "ticker"
        )
        held, listing = constituent.name_on(day), constituent.listing
        if self.ticker not in (held.ticker, held.isin):
            if other := work.book.directory.holder(self.ticker, day):
                raise Refusal(
                    f"the row could mean {described(other, day)}, which has that ticker, or "
                    f"{described(constituent, day)}, which has that ISIN. Mend one of the two cells."
                )
            raise Refusal(
                f'ticker "{self.ticker}" is not that of {self.isin}, {held.ticker}. Mend the row or, if the '
                "ticker has changed, record a rename."
            )
        if self.listed_on not in (None, listing.listed_on):
            raise Refusal(f'listed_on "{self.listed_on}" is not that of {held.ticker}, {listing.listed_on}.')
        if self.transferred not in (None, listing.transferred):
            raise Refusal(
                f"transferred belongs to the listing of {held.ticker}, and takes no effective_date."
            )
        if not facts.given():
            raise Refusal(f"the row for {held.ticker} from {day} changes nothing.")
        subject = f"the change for {held.ticker} on {day}"
        event, old = constituent.change(day, facts), constituent.changes.get(day, Facts())
        may_be_old = day in constituent.changes or Stream.of(event) in work.history.altered
        if (
            may_be_old
            and (by := work.replacing(event, partial=True))
            and work.skips_old_row(subject, by, source)
        ):
            return
        # Rows for one day add up, so each column is held against what is recorded for it alone.
        was, skipped = {column: {column: value} for column, value in old.given().items()}, work.skipped
        news = [
            work.is_news(subject, {column: value}, was.get(column), source, (subject, column))
            for column, value in facts.given().items()
        ]
        work.skipped = skipped + (not any(news))
        if any(news):
            work.record(replace(event, facts=replace(old, **facts.given())), source)
            issues = [
                each
                for each in constituent.history
                if isinstance(each.terms, Issue | Placement | RepairIssue) and each.ex_date <= day
            ]
            if issues and facts.shares == listing.facts.shares:
                work.warn(
                    f"{subject} sets the shares back to those listed, before the {issues[-1].terms.noun()} "
                    f"{issues[-1].id}. Leave shares empty to keep the count.",
                    source,
                )


class CancelChange(Command):
    """Withdraw a dated change of a security's facts."""

    command: ClassVar[str] = "cancel-change"
    security: Name
    effective_date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        constituent = work.book.directory.find(self.security, self.effective_date)
        work.record(constituent.cancel_change(self.effective_date))

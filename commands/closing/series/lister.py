"""Lists the series that the listing tables call for, each on the close of the day before (A.2.1.17)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from commands.closing.deciding import keep_open
from commands.unit_of_work import UnitOfWork
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.status import Rename
from domain.contracts.ex_day import Standing
from domain.contracts.facts import ContractFacts, is_deferred
from domain.contracts.life import Life
from domain.contracts.underlyings import listing_from, underlying_name, unlisted
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.designation import SeriesType
from domain.derivative_series.events import SeriesListed, SeriesListingCancelled
from domain.derivative_series.terms import SeriesListing, Underlying
from domain.oversight.open_items import OpenItem
from domain.values import DAY, money

ORIGIN = "listing tables"
ByExpiry = defaultdict[tuple[SeriesType, date, bool], list[tuple[SeriesListing, date]]]
"""Listings by type, expiry and dividend class, each with the day on which an adjustment marked it."""


class Lister:
    """A series once listed stands, whatever is corrected later, until `redecide`."""

    def __init__(self, work: UnitOfWork, market: ContractFacts, standing: Standing, last: date) -> None:
        self._work, self._book, self._register = work, work.book, work.book.derivatives
        self._market, self._standing, self._last = market, standing, last

    def list_due(self, since: date | None, closed_before: date) -> None:
        book = self._book
        for underlying, tables in self._register.listing_tables.items():
            name = underlying_name(book, underlying, self._last)
            redecided = since if since and self._work.redecide(name, since) else None
            news = (
                each.effective_date
                for each in self._work.changes.listing_tables
                if each.underlying == underlying
            )
            closes = [closed_before + DAY, redecided, *(book.calendar.shift(day, -1) for day in news)]
            first = max(
                min(filter(None, closes)), book.calendar.shift(min(tables), -1), book.first_day or date.max
            )
            if first <= self._last:
                self._list(underlying, first, afresh=redecided is not None)

    def report(self, since: date) -> None:
        """An open item for each corrected close that series were listed on, if it calls for others."""
        items = [item for each in self._register.listing_tables for item in self._differences(each, since)]
        keep_open(self._work, items, lambda item: item.origin == ORIGIN and item.date >= since)

    def _differences(self, underlying: Underlying, since: date) -> Iterator[OpenItem]:
        own = [each for each in self._register.on(underlying) if each.listing.terms.underlying == underlying]
        spare = defaultdict[date, list[DerivativeSeries]](list)
        for series in own:
            if self._is_spare(series, since):
                spare[series.listing.listed_on].append(series)
        for day, listed in sorted(spare.items()):
            close_day = self._book.calendar.shift(day, -1)
            close = self._market.close(underlying, close_day)
            if close_day < since or all(each.listing.listed_at == close for each in listed):
                continue
            by_expiry: ByExpiry = defaultdict(list)
            for series in own:
                if series.listing.listed_on <= day and series not in listed:
                    _add(by_expiry, series.listing, _marked_on(series))
            due = {each.terms.designation for each in self._due(underlying, close_day, day, by_expiry)}
            if needless := [each.name for each in listed if each.name not in due]:
                name = underlying_name(self._book, underlying, close_day)
                message = (
                    f"On the facts now known, the close of {name} is {money(close) if close else 'missing'}, "
                    f"and {len(needless)} of the series listed on {day} would not have been, such as "
                    f"{needless[0]}. They stand until `redecide --from {close_day}`."
                )
                yield OpenItem(date=close_day, subject=name, message=message, origin=ORIGIN)

    def _is_spare(self, series: DerivativeSeries, first: date) -> bool:
        """Whether it was listed from a table on a close from `first` on, and nothing rests on it."""
        listing = series.listing
        return bool(listing.listed_at) and listing.listed_on > first and not series.is_in_use

    def _list(self, underlying: Underlying, first: date, afresh: bool) -> None:
        by_expiry: ByExpiry = defaultdict(list)
        spare: dict[object, DerivativeSeries] = {}
        for series in self._register.on(underlying):
            listing = series.listing
            if listing.terms.underlying != underlying or listing.terms.expiry < first:
                continue
            if afresh and self._is_spare(series, first):
                spare[listing.listed_on, series.name] = series
            else:
                _add(by_expiry, listing, _marked_on(series))
        for close_day in self._book.calendar.days(first, self._last):
            day = self._book.calendar.shift(close_day, 1)
            for listing in list(self._due(underlying, close_day, day, by_expiry)):
                life = Life(0, listing, self._market, self._standing).through(self._last)
                marked_on = min((each.day for each in life.decisions if each.after.mark), default=date.max)
                _add(by_expiry, listing, marked_on)
                old = spare.pop((day, listing.terms.designation), None)
                if not (old and old.listing == listing):
                    self._work.record(SeriesListed(old.id if old else self._register.next_id(), listing))
        for series in spare.values():
            self._work.record(SeriesListingCancelled(series.id, series.listing.listed_on))

    def _due(
        self, underlying: Underlying, close_day: date, day: date, by_expiry: ByExpiry
    ) -> Iterator[SeriesListing]:
        tables, close = self._register.listing_tables[underlying], self._market.close(underlying, close_day)
        if (
            not close
            or unlisted(self._book, underlying, day)
            or self._is_changing(underlying, close_day, day)
        ):
            return
        table = tables[max(since for since in tables if since <= day)]
        for expiry in table.expiries(day, self._book.calendar):
            for product in table.products:
                kinds: tuple[SeriesType, ...] = ("call", "put") if product == "options" else (product,)
                have = {
                    kind: {
                        each.terms.strike
                        for each, marked in by_expiry[kind, expiry, table.whole_dividend]
                        if marked > close_day
                    }
                    for kind in kinds
                }
                ladder = {strike for strikes in have.values() for strike in strikes if strike}
                strikes: list[Decimal | None] = (
                    [*table.strikes(close, ladder)] if product == "options" else [None]
                )
                for kind in kinds:
                    for strike in (strike for strike in strikes if strike not in have[kind]):
                        yield listing_from(table, self._book, day, close, kind, expiry, strike)

    def _is_changing(self, underlying: Underlying, close_day: date, day: date) -> bool:
        """A close from before a split, an issue or a rebasing is no guide to strikes, so listing waits."""
        agenda = self._market.agenda(underlying)
        coming = (not isinstance(action.terms, Cash | Rename) for action in agenda.get(day, ()))
        rebased = (each.effective_on == day for each in self._market.rebasings(underlying))
        return any(coming) or any(rebased) or any(map(is_deferred, agenda.get(close_day, ())))


def _marked_on(series: DerivativeSeries) -> date:
    return min((since for since, terms in series.timeline().items() if terms.mark), default=date.max)


def _add(by_expiry: ByExpiry, listing: SeriesListing, marked_on: date) -> None:
    by_expiry[listing.type, listing.terms.expiry, listing.whole_dividend].append((listing, marked_on))

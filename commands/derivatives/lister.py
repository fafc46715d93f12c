"""Lists the series that the listing tables call for, each on the close of the day before (A.2.1.17)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from commands.work import Work
from domain.actions.cash import Cash
from domain.actions.status import Rename
from domain.calendar import DAY
from domain.derivatives.designation import SeriesType
from domain.derivatives.ex_day import Standing
from domain.derivatives.life import Life
from domain.derivatives.listing import ListingTable
from domain.derivatives.market import Market, is_deferred
from domain.derivatives.series import DerivativeSeries, SeriesListed, SeriesListingCancelled
from domain.derivatives.terms import SeriesListing, Underlying, underlying_name, unlisted

Shelf = defaultdict[tuple[SeriesType, date, bool], list[tuple[SeriesListing, date]]]
"""Listings by type, expiry and dividend class, each with the day on which an adjustment marked it."""


class Lister:
    """A series once listed stands, whatever is corrected later, until `redecide`."""

    def __init__(self, work: Work, market: Market, standing: Standing, last: date) -> None:
        self._work, self._book, self._register = work, work.book, work.book.derivatives
        self._market, self._standing, self._last = market, standing, last

    def list_due(self, since: date | None, closed_before: date) -> None:
        book = self._book
        for underlying, tables in self._register.listing_tables.items():
            name = underlying_name(book, underlying, self._last)
            redecided = since if since and self._work.redecide(name, since) else None
            news = (
                each.effective_date for each in book.changes.listing_tables if each.underlying == underlying
            )
            closes = [closed_before + DAY, redecided, *(book.calendar.shift(day, -1) for day in news)]
            first = max(
                min(filter(None, closes)), book.calendar.shift(min(tables), -1), book.first_day or date.max
            )
            if first <= self._last:
                self._list(underlying, first, afresh=redecided is not None)

    def _list(self, underlying: Underlying, first: date, afresh: bool) -> None:
        shelf: Shelf = defaultdict(list)
        spare: dict[object, DerivativeSeries] = {}
        for series in self._register.on(underlying):
            listing = series.listing
            if listing.terms.underlying != underlying or listing.terms.expiry < first:
                continue
            if (
                afresh
                and listing.listed_at
                and listing.listed_on > first
                and not self._register.is_in_use(series.id)
            ):
                spare[listing.listed_on, series.name] = series
            else:
                marked = (since for since, terms in series.timeline().items() if terms.mark)
                _shelve(shelf, listing, min(marked, default=date.max))
        tables = self._register.listing_tables[underlying]
        for close_day in self._book.calendar.days(first, self._last):
            day = self._book.calendar.shift(close_day, 1)
            table = tables[max(since for since in tables if since <= day)]
            for listing in list(self._due(table, close_day, day, shelf)):
                life = Life(0, listing, self._market, self._standing).through(self._last)
                _shelve(
                    shelf,
                    listing,
                    min((each.day for each in life.decisions if each.after.mark), default=date.max),
                )
                old = spare.pop((day, listing.terms.designation), None)
                if not (old and old.listing == listing):
                    self._work.record(SeriesListed(old.id if old else self._register.next_id(), listing))
        for series in spare.values():
            self._work.record(SeriesListingCancelled(series.id, series.listing.listed_on))

    def _due(self, table: ListingTable, close_day: date, day: date, shelf: Shelf) -> Iterator[SeriesListing]:
        close = self._market.close(table.underlying, close_day)
        if (
            not close
            or unlisted(self._book, table.underlying, day)
            or self._is_changing(table.underlying, close_day, day)
        ):
            return
        for expiry in table.expiries(day, self._book.calendar):
            for product in table.products:
                kinds: tuple[SeriesType, ...] = ("call", "put") if product == "options" else (product,)
                have = {
                    kind: {
                        each.terms.strike
                        for each, marked in shelf[kind, expiry, table.whole_dividend]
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
                        yield table.listing(self._book, day, close, kind, expiry, strike)

    def _is_changing(self, underlying: Underlying, close_day: date, day: date) -> bool:
        """A close from before a split or an issue is no guide to strikes, so listing waits for the next."""
        agenda = self._market.agenda(underlying)
        coming = (not isinstance(action.terms, Cash | Rename) for action in agenda.get(day, ()))
        return any(coming) or any(map(is_deferred, agenda.get(close_day, ())))


def _shelve(shelf: Shelf, listing: SeriesListing, marked_on: date) -> None:
    shelf[listing.type, listing.terms.expiry, listing.whole_dividend].append((listing, marked_on))

"""Takes the checks through a period: closed days as they stand, and coming days as they would close."""

from bisect import bisect_right
from collections.abc import Iterator
from copy import copy
from datetime import date
from itertools import groupby

from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.calculation.state import State
from domain.calculation.step import Decide, step
from domain.checks.checked_day import CheckedDay
from domain.checks.findings import findings_on
from domain.checks.whole_days import no_prices
from domain.reviews.stages import FOR_THE_MARKET, decide_afresh
from domain.trading_day.quotes import Prices
from domain.values import Stage
from domain.values.finding import Finding
from projections.inspection import Inspection
from projections.replay import state_before, trading_days
from projections.view import View

LONG_GAP, MOST_FAULTS = 10, 10
"""More empty days in a row than this are one finding."""


def findings_between(view: View, first: date, last: date, through_last_prices: bool = False) -> list[Finding]:
    """Accepted or not, the most serious first.

    A day just after the last prices is found empty if `last` asks for it, unless `through_last_prices`.
    """
    book, priced = view.book, view.prices.days()
    if book.first_day is None or not priced:
        return []
    known = max(priced[-1], book.last_closed or date.min)
    first = max(first, book.first_day)
    asked_for = not through_last_prices and known < last <= book.calendar.shift(known, LONG_GAP)
    empty_through = last if asked_for else known
    since = priced[max(0, bisect_right(priced, min(first, book.last_closed or date.min)) - 1) :]
    gaps = list(_gaps(book, since, empty_through)) if first <= last else []
    found = [each for gap in gaps for each in _empty_days(book, gap, first, last)]
    skipped = {day for gap in gaps if len(gap) > LONG_GAP for day in gap}
    for day in _days(view, first, min(last, max([known, *_dated(book)])), known, skipped):
        found += findings_on(day)
    return sorted(found, key=Finding.rank)


def _dated(book: Book) -> set[date]:
    """The days on which something is recorded that the step must not pass over."""
    days = {*book.actions_on, *book.facts_on, *book.adjusted_on, *(day for _, day in book.rates)}
    for index in book.indices.values():
        days.update([index.definition.base_date], index.compositions, index.methodologies)
    return set(map(book.calendar.on_or_after, days))


def _gaps(book: Book, priced: list[date], through: date) -> Iterator[list[date]]:
    have = set(priced)
    runs = groupby(book.calendar.days(priced[0], through), have.__contains__)
    return (list(days) for has_prices, days in runs if not has_prices)


def _empty_days(book: Book, gap: list[date], first: date, last: date) -> list[Finding]:
    around = book.calendar.shift(gap[0], -1), book.calendar.shift(gap[-1], 1)
    if len(gap) <= LONG_GAP:
        return [no_prices(day, day, 1, around) for day in gap if first <= day <= last]
    return [no_prices(gap[0], gap[-1], len(gap), around)] if gap[0] <= last and first <= gap[-1] else []


def _days(view: View, first: date, last: date, known: date, skipped: set[date]) -> Iterator[CheckedDay]:
    book, closed = view.book, view.book.last_closed or date.min
    inspection = Inspection(view.connection, book, view.prices, view.position)
    if first <= min(last, closed):
        # The indices of closed days are in the projections, so the step takes the market alone.
        market = copy(book)
        market.indices, market.decisions = {}, {}
        state = state_before(first, view.connection, market, view.prices, view.position, indices=())
        for quotes in trading_days(book, view.prices, first, min(last, closed)):
            yield inspection.stored(step(state, market, quotes), min(last, closed))
    if first <= last > closed and (following := book.next_to_close()):
        state, dated = view.state_before(following), _dated(book)
        coming = trading_days(book, view.prices, following, last, keep_activity=True)
        wanted = (
            each for each in coming if each.day in dated or not (each.day > known or each.day in skipped)
        )
        for ahead in look_ahead(view, state, wanted, first, known):
            day = inspection.calculated(ahead)
            if day.date >= first:
                yield day


def look_ahead(
    view: View, state: State, days: Iterator[Prices], first: date, known: date
) -> Iterator[ClosedDay]:
    """Decisions go into a book of its own, so that the view's stays as it is known."""
    book, faults = view.own_book(), 0
    for quotes in days:
        day = step(state, book, quotes, _deciding(view) if quotes.securities else None)
        for fault in day.opening.faults if first <= day.date <= known else ():
            if (faults := faults + 1) <= MOST_FAULTS:
                view.notes.append(f"{day.date} cannot be closed: {fault}")
        yield day
    if faults > MOST_FAULTS:
        view.notes.append(f"There are {faults - MOST_FAULTS:,} more such faults, on later days.")


def _deciding(view: View) -> Decide:
    """What a close would decide about members and their weights. It records nothing."""

    def decide(stage: Stage, day: ClosedDay, only: str | None) -> None:
        if stage not in FOR_THE_MARKET:
            list(decide_afresh(stage, day, only, view.prices.activity))

    return decide

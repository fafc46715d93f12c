"""Brings the calculation to any day, from the last checkpoint before it."""

from collections.abc import Iterable, Iterator
from datetime import date

import sqlalchemy as sa

from domain.book import Book
from domain.calculation.state import State
from domain.calculation.step import step
from domain.trading_day.quotes import Prices
from domain.values import DAY
from projections.checkpoints import checkpoint_of, last_checkpoint_before
from projections.known_at import LATEST
from projections.prices import PriceHistory


def state_before(
    day: date,
    connection: sa.Connection,
    book: Book,
    prices: PriceHistory,
    position: int = LATEST,
    indices: Iterable[str] | None = None,
) -> State:
    """The state at the last close before `day`. A book that has only some `indices` needs no others."""
    last = last_checkpoint_before(day, connection, position)
    state = checkpoint_of(last, connection, position, indices) if last else None
    return caught_up(state or State(), day, book, prices)


def caught_up(state: State, day: date, book: Book, prices: PriceHistory) -> State:
    if book.last_closed and (first := state.day + DAY if state.day else book.first_day):
        for quotes in trading_days(book, prices, first, min(day - DAY, book.last_closed)):
            step(state, book, quotes)
    return state


def trading_days(
    book: Book, prices: PriceHistory, first: date, last: date, keep_activity: bool = False, vwaps: bool = True
) -> Iterator[Prices]:
    """Every trading day in turn. One that has no prices comes with no securities."""
    recorded = prices.for_calculation(first, last, keep_activity, vwaps)
    upcoming = next(recorded, None)
    for day in book.calendar.days(first, last):
        while upcoming and upcoming.day < day:
            upcoming = next(recorded, None)
        yield upcoming if upcoming and upcoming.day == day else Prices(day)

"""Brings the calculation to any day, from the last checkpoint before it."""

from collections.abc import Iterator
from datetime import date

import msgspec
import sqlalchemy as sa

from domain.book import Book
from domain.calculation.state import State
from domain.calculation.step import step
from domain.trading_day.quotes import Prices
from domain.values import DAY
from projections.known_at import LATEST
from projections.prices import PriceHistory
from projections.tables import checkpoints


def state_before(
    day: date, connection: sa.Connection, book: Book, prices: PriceHistory, position: int = LATEST
) -> State:
    """The state at the last close before `day`."""
    query = (
        checkpoints.select(position, checkpoints.c.date < day).order_by(checkpoints.c.date.desc()).limit(1)
    )
    checkpoint = connection.execute(query).first()
    state = msgspec.json.decode(checkpoint.state, type=State) if checkpoint else State()
    return caught_up(state, day, book, prices)


def checkpoint_of(day: date, connection: sa.Connection) -> State | None:
    """The state at that close as it is now believed, if the day has a checkpoint."""
    checkpoint = connection.execute(checkpoints.select(LATEST, checkpoints.c.date == day)).first()
    return msgspec.json.decode(checkpoint.state, type=State) if checkpoint else None


def caught_up(state: State, day: date, book: Book, prices: PriceHistory) -> State:
    if book.last_closed and (first := state.day + DAY if state.day else book.first_day):
        for quotes in trading_days(book, prices, first, min(day - DAY, book.last_closed)):
            step(state, book, quotes)
    return state


def trading_days(
    book: Book, prices: PriceHistory, first: date, last: date, keep_activity: bool = False
) -> Iterator[Prices]:
    """Every trading day in turn. One that has no prices comes with no securities."""
    recorded = prices.for_calculation(first, last, keep_activity)
    upcoming = next(recorded, None)
    for day in book.calendar.days(first, last):
        while upcoming and upcoming.day < day:
            upcoming = next(recorded, None)
        yield upcoming if upcoming and upcoming.day == day else Prices(day)

"""Brings the calculation to any day, from the last checkpoint before it."""

from collections.abc import Container, Iterator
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

_PARTS = msgspec.json.Decoder(dict[str, msgspec.Raw])


def state_before(
    day: date,
    connection: sa.Connection,
    book: Book,
    prices: PriceHistory,
    position: int = LATEST,
    indices: Container[str] | None = None,
) -> State:
    """The state at the last close before `day`. A book that has only some `indices` needs no others."""
    query = (
        checkpoints.select(position, checkpoints.c.date < day).order_by(checkpoints.c.date.desc()).limit(1)
    )
    checkpoint = connection.execute(query).first()
    return caught_up(_decoded(checkpoint.state, indices) if checkpoint else State(), day, book, prices)


def _decoded(stored: str, indices: Container[str] | None) -> State:
    if indices is None:
        return msgspec.json.decode(stored, type=State)
    parts = _PARTS.decode(stored)
    each = _PARTS.decode(parts.pop("indices", b"{}"))
    kept = {**parts, "indices": {code: state for code, state in each.items() if code in indices}}
    return msgspec.json.decode(msgspec.json.encode(kept), type=State)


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

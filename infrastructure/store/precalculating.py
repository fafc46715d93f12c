"""A second process that calculates ahead of a long `close` or `rebuild`. It only reads the ledger."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from functools import partial

import sqlalchemy as sa

from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.calculation.state import State
from domain.calculation.step import step
from domain.changes import Changes
from domain.index.events import IndexDefined
from domain.reviews.stages import decide_afresh
from domain.trading_day.events import DayClosed
from domain.values import DAY, Decision, Stage
from infrastructure import second_process
from infrastructure.store.database import Database
from infrastructure.store.scratch import scratch_tables
from projections.book_loader import BookLoader
from projections.log import Log, events
from projections.precalculated import Precalculated, PrecalculatedDay, in_pages
from projections.projector import Projector, fold_commands
from projections.replay import trading_days
from projections.view import View

LEAST_LEVELS = 50_000
"""For fewer days of indices, starting a process costs more than it saves."""
_Days = Callable[[sa.Connection], Iterator[PrecalculatedDay]]


@contextmanager
def ahead_of_close(
    database: Database, log_end: tuple[int, str | None], through: date, levels: int
) -> Iterator[Precalculated | None]:
    """`levels` is about how many days of indices there are to close."""
    with _ahead(database, log_end, partial(_closing, through=through), levels) as days:
        yield days


@contextmanager
def ahead_of_rebuild(database: Database, connection: sa.Connection) -> Iterator[Precalculated | None]:
    count, last = sa.select(sa.func.count()).select_from(events), Log(connection).last_position()
    days, indices = (
        connection.execute(count.where(events.c.topic == kind.topic)).scalar_one()
        for kind in (DayClosed, IndexDefined)
    )
    with _ahead(database, (last, Log(connection).hash_at(last)), _replaying, days * indices) as ahead:
        yield ahead


@contextmanager
def _ahead(
    database: Database, log_end: tuple[int, str | None], days: _Days, levels: int
) -> Iterator[Precalculated | None]:
    if levels < LEAST_LEVELS or not second_process.is_at_hand():
        yield None
        return
    with second_process.in_second_process(partial(_pages, database.url, *log_end, days)) as pages:
        yield Precalculated(pages, log_end[0])


def _pages(location: str, position: int, hashed: str | None, days: _Days) -> Iterator[bytes]:
    with Database(location, lock_timeout=5).reading() as connection:
        if Log(connection).last_position() == position and Log(connection).has_hash(position, hashed):
            yield from in_pages(days(connection))


def _closing(connection: sa.Connection, through: date) -> Iterator[PrecalculatedDay]:
    view, decisions = View(connection, BookLoader()), list[Decision]()
    book = view.book  # It has the loader to itself, and so may change it.

    def decide(stage: Stage, day: ClosedDay, only: str | None) -> None:
        decisions.extend(decide_afresh(stage, day, only, view.prices.activity))

    first = book.next_to_close()
    if first and not any(taken and day >= first for day, taken in book.decisions.items()):
        state = view.state_before(first)
        for quotes in trading_days(book, view.prices, first, through, keep_activity=True):
            yield PrecalculatedDay.of(step(state, book, quotes, decide), decisions)
            decisions.clear()


def _replaying(connection: sa.Connection) -> Iterator[PrecalculatedDay]:
    """Up to the first command that changes a closed day."""
    log, book, state = Log(connection), Book(), State()
    with scratch_tables() as scratch:
        projector = Projector(scratch, log, book)
        for _ in fold_commands(projector, log):
            changes, projector.changes = projector.changes, Changes()
            if changes.unclosed or (state.day and changes.since and changes.since <= state.day):
                return
            if book.first_day and book.last_closed:
                first = state.day + DAY if state.day else book.first_day
                for quotes in trading_days(book, projector.prices, first, book.last_closed):
                    yield PrecalculatedDay.of(step(state, book, quotes))

"""Folds the book from the log."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sqlalchemy as sa

from domain.envelope import Recorded, bulky_topics, for_folding
from domain.values import Event, Source
from projections.log import Log, events
from projections.tables import commands, packed_decisions

if TYPE_CHECKING:  # A mere look-up starts without the whole domain.
    from domain.book import Book

_Folded = tuple[int, Event, Source | None]
_EVENTS = sa.select(events.c.id, events.c.topic, events.c.state)
_EVENTS_OR_COPIES = sa.select(
    events.c.id,
    events.c.topic,
    sa.case((packed_decisions.c.position.is_(None), events.c.state)),
    packed_decisions.c.outline,
    packed_decisions.c.lists,  # The driver's cursor gives them still compressed.
).outerjoin_from(events, packed_decisions, packed_decisions.c.position == events.c.id)


@dataclass(frozen=True)
class _Read:
    position: int = 0
    hash: str | None = None
    edition: int | None = None
    """That of the first command."""
    events: Sequence[_Folded] = ()


class BookLoader:
    """It keeps the decoded events, which never change, for the next time."""

    def __init__(self, from_events_alone: bool = False) -> None:
        """Unless `from_events_alone`, reviews and cappings are read from their packed copies."""
        self._from_events_alone = from_events_alone
        self._read = _Read()
        self._shared: tuple[str | None, Book] | None = None

    def to_read(self, log: Log, position: int) -> "Book":
        """A book that the caller leaves as it is, and so may share with others.

        The last one is kept under its position's hash, which stands for all the events in it.
        """
        shared = self._shared
        if not (shared and log.has_hash(position, shared[0])):
            shared = self._shared = log.hash_at(position), self.load(log, position)
        return shared[1]

    def load(self, log: Log, position: int) -> "Book":
        from domain.book import Book

        read = self._read if log.has_hash(self._read.position, self._read.hash) else _Read()
        if position > read.position:
            first = None if read.edition else log.first()
            edition = first.envelope.command.edition if first else read.edition
            known = [*read.events, *self._events(log, read.position, position)]
            read = self._read = _Read(position, log.hash_at(position), edition, known)
        book = Book()
        book.edition = read.edition or book.edition
        for at, event, source in read.events:
            if at > position:
                break
            book.apply(event, source)
        days = sa.select(commands.c.first_day, commands.c.last_closed).where(commands.c.position == position)
        book.first_day, book.last_closed = log.connection.execute(days).first() or (None, None)
        book.calendar.traded.update(log.priced_days(position))
        book.fix_past_days()
        return book

    def _events(self, log: Log, after: int, through: int) -> list[_Folded]:
        from projections.packed_decisions import PACKED, is_packed, packed, unpacked

        # The inner query reads the index on topics alone, and so never touches the bulky payloads.
        light = sa.select(events.c.id).where(
            events.c.topic.not_in(sorted(bulky_topics())), events.c.id > after, events.c.id <= through
        )
        query = _EVENTS if self._from_events_alone else _EVENTS_OR_COPIES
        query = query.where(events.c.id.in_(light.correlate(None))).order_by(events.c.id)
        found: list[_Folded] = []
        with (
            _without_filling_the_cache(log.connection),
            log.connection.execute(query) as rows,
        ):
            for at, topic, stored, *copy in iter(rows.cursor.fetchone, None):
                if stored is None:
                    found.append((at, unpacked(at, topic, *copy), None))
                elif topic in PACKED and is_packed(each := Recorded.decode(at, topic, stored)):
                    found.append((at, unpacked(at, topic, *packed(each)), None))
                else:
                    found.append((at, *for_folding(at, topic, stored)))
        held = (each for each in log.held_back() if after < each.position <= through and not each.bulky)
        return found + [(each.position, each.event, each.envelope.source) for each in held]


@contextmanager
def _without_filling_the_cache(connection: sa.Connection) -> Iterator[None]:
    """SQLite would keep every page that is read just once, up to the size that a long write needs."""
    if connection.dialect.name != "sqlite":
        yield
        return
    size = connection.exec_driver_sql("PRAGMA cache_size").scalar_one()
    connection.exec_driver_sql("PRAGMA cache_size = -500")
    try:
        yield
    finally:
        connection.exec_driver_sql(f"PRAGMA cache_size = {size}")

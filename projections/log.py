"""Reading the event log. Only the event store in `infrastructure` writes it."""

from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from itertools import starmap
from typing import TYPE_CHECKING, Any
from uuid import UUID

import sqlalchemy as sa

from domain.envelope import Recorded, bulky_topics
from domain.values import Event, Source
from projections.tables import commands, event_index

if TYPE_CHECKING:
    from domain.book import Book

PAGE = 200
HELD_BACK = "held back"
"""In a connection's `info`: the newest event of the command at work, which is stored only as it commits."""


class _PackedUuid(sa.TypeDecorator[UUID]):
    """On SQLite, the recorder stores a UUID as its sixteen bytes."""

    impl = sa.LargeBinary
    cache_ok = True

    def process_bind_param(self, value: UUID | None, dialect: sa.Dialect) -> bytes | None:
        return value.bytes if value else None

    def process_result_value(self, value: bytes | None, dialect: sa.Dialect) -> UUID | None:
        return UUID(bytes=value) if value else None


events = sa.table(
    "events",
    sa.column("id", sa.BigInteger),
    sa.column("originator_id", sa.Uuid().with_variant(_PackedUuid(), "sqlite")),
    sa.column("originator_version", sa.BigInteger),
    sa.column("topic", sa.Text),
    sa.column("state", sa.LargeBinary),
)
event_hashes = sa.table("event_hashes", sa.column("position", sa.BigInteger), sa.column("hash", sa.Text))

_EVENTS = sa.select(events.c.id, events.c.topic, events.c.state).order_by(events.c.id)
_COMMAND_OF = (
    sa.select(commands.c.first_position, commands.c.position, commands.c.recorded_at)
    .where(commands.c.position >= sa.bindparam("at"))
    .order_by(commands.c.position)
    .limit(1)
)


class Log:
    """Positions rise, but need not be consecutive."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self._timed: tuple[range, datetime] | None = None

    def _held_back(self) -> list[Recorded]:
        return [held] if (held := self.connection.info.get(HELD_BACK)) else []

    def recorded_at(self, position: int) -> datetime:
        """From when an event is known: the time at which its command was committed."""
        if not (self._timed and position in self._timed[0]):
            first, last, moment = self.connection.execute(_COMMAND_OF, {"at": position}).one()
            self._timed = range(first, last + 1), datetime.fromisoformat(moment)
        return self._timed[1]

    def last_position(self) -> int:
        if held := self._held_back():
            return held[0].position
        return self.connection.scalar(sa.select(sa.func.max(events.c.id))) or 0

    def hash_at(self, position: int) -> str | None:
        return self.connection.scalar(
            sa.select(event_hashes.c.hash).where(event_hashes.c.position == position)
        )

    def read(self, after: int = 0) -> Iterator[Recorded]:
        while page := self._decoded(_EVENTS.where(events.c.id > after).limit(PAGE)):
            yield from page
            after = page[-1].position
        yield from (each for each in self._held_back() if each.position > after)

    def at(self, positions: Sequence[int]) -> Iterator[Recorded]:
        """The events at these positions, in the order given."""
        for start in range(0, len(positions), PAGE):
            wanted = positions[start : start + PAGE]
            stored = self._decoded(_EVENTS.where(events.c.id.in_(wanted)))
            page = {each.position: each for each in stored + self._held_back()}
            yield from (page[position] for position in wanted if position in page)

    def for_the_book(self, after: int, through: int) -> Generator[Recorded, None, None]:
        # The inner query reads the index on topics alone, and so never touches the bulky payloads.
        light = sa.select(events.c.id).where(
            events.c.topic.not_in(sorted(bulky_topics())), events.c.id > after, events.c.id <= through
        )
        held = [each for each in self._held_back() if after < each.position <= through and not each.bulky]
        query = _EVENTS.where(events.c.id.in_(light.correlate(None)))
        with _without_filling_the_cache(self.connection), self.connection.execute(query) as rows:
            yield from starmap(Recorded.decode, rows.tuples())
        yield from held

    def priced_days(self, through: int) -> list[date]:
        """Every day that has had prices. Their events are too bulky for the book to read."""
        c = event_index.c
        query = sa.select(c.effective_on, c.position).where(c.topic == "PricesRecorded")
        return [day for day, position in self.connection.execute(query).all() if position <= through]

    def _decoded(self, query: sa.Select[Any]) -> list[Recorded]:
        return [Recorded.decode(*row) for row in self.connection.execute(query).tuples()]


@contextmanager
def _without_filling_the_cache(connection: sa.Connection) -> Iterator[None]:
    """SQLite would keep every page that is read just once, up to the size that a long write needs."""
    if connection.dialect.name != "sqlite":
        yield
        return
    size = connection.exec_driver_sql("PRAGMA cache_size").scalar_one()
    connection.exec_driver_sql("PRAGMA cache_size = -2000")
    try:
        yield
    finally:
        connection.exec_driver_sql(f"PRAGMA cache_size = {size}")


@dataclass(frozen=True)
class _Read:
    position: int = 0
    hash: str | None = None
    edition: int | None = None
    """That of the first command."""
    events: Sequence[tuple[int, Event, Source | None]] = ()


class BookLoader:
    """Folds the book from the log. It keeps the decoded events, which never change, for the next time."""

    def __init__(self) -> None:
        self._read = _Read()
        self._shared: tuple[str | None, Book] | None = None

    def to_read(self, log: Log, position: int) -> "Book":
        """A book that the caller leaves as it is, and so may share with others.

        The last one is kept under its position's hash, which stands for all the events in it.
        """
        hashed, shared = log.hash_at(position), self._shared
        if not (hashed and shared and shared[0] == hashed):
            shared = self._shared = hashed, self.load(log, position)
        return shared[1]

    def load(self, log: Log, position: int) -> "Book":
        from domain.book import Book  # A mere look-up starts without the whole domain.
        from projections.skimming import skimmed

        read = self._read
        # An event with no hash yet may have been rolled back. Another hash means another ledger.
        if read.hash is None or read.hash != log.hash_at(read.position):
            read = _Read()
        if position > read.position:
            edition, known = read.edition, list(read.events)
            with closing(log.for_the_book(read.position, position)) as newer:
                for each in newer:
                    edition = edition or each.envelope.command.edition
                    known.append((each.position, skimmed(each), each.envelope.source))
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

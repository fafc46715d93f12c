"""Reading the event log. Only the event store in `infrastructure` writes it."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any
from uuid import UUID

import sqlalchemy as sa

from domain.envelope import Recorded
from projections.tables import commands, event_index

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

    def held_back(self) -> list[Recorded]:
        return [held] if (held := self.connection.info.get(HELD_BACK)) else []

    def recorded_at(self, position: int) -> datetime:
        """From when an event is known: the time at which its command was committed."""
        if not (self._timed and position in self._timed[0]):
            first, last, moment = self.connection.execute(_COMMAND_OF, {"at": position}).one()
            self._timed = range(first, last + 1), datetime.fromisoformat(moment)
        return self._timed[1]

    def last_position(self) -> int:
        if held := self.held_back():
            return held[0].position
        return self.connection.scalar(sa.select(sa.func.max(events.c.id))) or 0

    def hash_at(self, position: int) -> str | None:
        return self.connection.scalar(
            sa.select(event_hashes.c.hash).where(event_hashes.c.position == position)
        )

    def has_hash(self, position: int, hashed: str | None) -> bool:
        """Whether the log still has what it had when `hash_at` gave that.

        An event that was held back had no hash, and may since be rolled back.
        """
        return hashed is not None and hashed == self.hash_at(position)

    def first(self) -> Recorded | None:
        return next(iter(self._decoded(_EVENTS.limit(1)) or self.held_back()), None)

    def read(self, after: int = 0) -> Iterator[Recorded]:
        while page := self._decoded(_EVENTS.where(events.c.id > after).limit(PAGE)):
            yield from page
            after = page[-1].position
        yield from (each for each in self.held_back() if each.position > after)

    def at(self, positions: Sequence[int]) -> Iterator[Recorded]:
        """The events at these positions, in the order given."""
        for start in range(0, len(positions), PAGE):
            wanted = positions[start : start + PAGE]
            stored = self._decoded(_EVENTS.where(events.c.id.in_(wanted)))
            page = {each.position: each for each in stored + self.held_back()}
            yield from (page[position] for position in wanted if position in page)

    def priced_days(self, through: int) -> list[date]:
        """Every day that has had prices. Their events are too bulky for the book to read."""
        c = event_index.c
        # The sum keeps the planners on the index of topics.
        known = c.position + sa.literal_column("0") <= through
        query = sa.select(c.effective_on).where(c.topic == "PricesRecorded", known)
        return list(self.connection.scalars(query).all())

    def _decoded(self, query: sa.Select[Any]) -> list[Recorded]:
        return [Recorded.decode(*row) for row in self.connection.execute(query).tuples()]

"""A head that was verified before, and the replay of only those commands that follow it."""

from datetime import date, timedelta
from uuid import UUID

import sqlalchemy as sa

from domain.trading_day.events import PRICE_TOPICS
from domain.values import DAY, Refusal
from infrastructure.store.chain import as_hash, not_in_the_log
from projections import bulk, tables
from projections.bitemporal import metadata
from projections.book_loader import BookLoader
from projections.checkpoints import last_checkpoint_before
from projections.facts import FACTS
from projections.log import PAGE, Log, event_hashes, events
from projections.progress import Progress
from projections.projector import Projector, project_commands


class VerifiedHead:
    def __init__(self, log: Log, given: str) -> None:
        self._log, self.hash = log, as_hash(given, "since")
        c, ends, last = event_hashes.c, tables.commands.c.position, log.last_position()
        newest_first = sa.select(c.position).where(c.hash == self.hash).order_by(c.position.desc())
        position = log.connection.scalar(newest_first.where(c.position <= last).limit(1))
        if position is None:
            raise not_in_the_log(self.hash, last)
        self.position: int = position
        if not log.connection.scalar(sa.select(sa.exists().where(ends == position))):
            raise Refusal(
                f"The hash {self.hash} is at position {position}, where no command ends, so no `verify` "
                "ended there. Give the hash that `verify` printed, or leave out --since."
            )

    def versions(self) -> dict[UUID, int]:
        """The version here of each aggregate that has a later event."""
        c, earlier = events.c, events.alias().c
        reached = sa.select(sa.func.max(earlier.originator_version)).where(
            earlier.originator_id == c.originator_id, earlier.id <= self.position
        )
        # A column of the wrong type is left for the chain to name.
        originator = sa.type_coerce(c.originator_id, sa.types.NullType())
        query = sa.select(originator, reached.scalar_subquery()).where(c.id > self.position)
        return {
            UUID(bytes=stored) if isinstance(stored, bytes) and len(stored) == 16 else stored: version
            for stored, version in self._log.connection.execute(query)
            if version
        }

    def replay_the_rest(self, scratch: sa.Connection, progress: Progress, in_full: timedelta) -> None:
        if self.position < self._log.last_position():
            book = BookLoader(from_events_alone=True).load(self._log, self.position)
            trusted = _TrustedRows(self._log.connection, scratch, self.position)
            projector = Projector(scratch, self._log, book, in_full)
            project_commands(projector, self._log, progress, self.position, trusted.copy_for)


class _TrustedRows:
    """Copies rows as they were believed at the head, as far as the later commands read or replace them.

    A row that should have been copied and was not makes the comparison fail. It cannot make it pass.
    """

    def __init__(self, ledger: sa.Connection, scratch: sa.Connection, position: int) -> None:
        self._ledger, self._scratch, self._position = ledger, scratch, position
        self._first = date.max
        self._by_date = [each.table for each in (*tables.CALCULATED, tables.settlements)]
        self._keys = {each.table.table: set[str]() for each in FACTS}
        for table in metadata.tables.values():
            if "known_to" in table.c and table not in (*self._by_date, *self._keys):
                self._copy(table)

    def copy_for(self, projector: Projector) -> None:
        for aggregate, facts, _ in FACTS:
            column, copied = facts.columns[0], self._keys[facts.table]
            keys = [column.type.python_type(key) for key in projector.touched(aggregate) - copied]
            for start in range(0, len(keys), PAGE):
                self._copy(facts.table, column.in_(keys[start : start + PAGE]))
            copied |= projector.touched(aggregate)
        following = (projector.book.last_closed or date.min) + DAY
        settled = (each.day for amounts in projector.amounts.values() for each in amounts)
        self._back_to(min([following, projector.changes.since or following, *settled]))

    def _back_to(self, day: date) -> None:
        """From the last checkpoint before `day`, where the calculation starts."""
        index = tables.event_index.c
        first = last_checkpoint_before(day, self._ledger, self._position) or date.min
        if first < self._first:
            days, self._first = (first, self._first - DAY), first
            for table in self._by_date:
                self._copy(table, table.c.date.between(*days))
            self._copy(tables.event_index, index.topic.in_(PRICE_TOPICS), index.effective_on.between(*days))

    def _copy(self, table: sa.Table, *where: sa.ColumnElement[bool]) -> None:
        c, position = table.c, self._position
        # The sum keeps the planners off an index of positions, which selects almost every row.
        begun = c.get("known_from", c.get("position")) + sa.literal_column("0") <= position
        believed = [c.known_to.is_(None) | (c.known_to > position)] if "known_to" in c else []
        columns = [column for column in c if column.name != "known_to"]
        query = sa.select(*columns).where(begun, *believed, *where).execution_options(yield_per=10 * PAGE)
        names = [column.name for column in columns]
        with self._ledger.execute(query) as result:
            for page in result.partitions():
                rows = bulk.as_stored(self._scratch, table, names, list(map(tuple, page)))
                bulk.insert(self._scratch, table, names, rows)

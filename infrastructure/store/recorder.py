"""The log as the `eventsourcing` library's recorders see it."""

from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, cast
from uuid import UUID

import sqlalchemy as sa
from eventsourcing.persistence import ApplicationRecorder, Notification, StoredEvent, Subscription

from domain.values import Refusal
from infrastructure.store.chain import GENESIS, ChainedEvent
from infrastructure.store.watching import Watcher
from projections.log import PAGE, Log, event_hashes, events

Reading = Callable[[], AbstractContextManager[sa.Connection]]
READ_ONLY = (
    "This application only reads: an event saved here would miss the hash chain, the checks and "
    "the projections. Give the command to `Ledger.execute`."
)
_STOP_SECONDS = 0.1
"""How long a subscription that is waiting takes to notice that it is stopped."""


class LogReader(ApplicationRecorder):
    def __init__(self, reading: Reading, watcher: Callable[[], Watcher] | None = None) -> None:
        self._reading, self._watcher = reading, watcher

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        raise Refusal(READ_ONLY)

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        version = events.c.originator_version
        query = sa.select(events).where(
            events.c.originator_id == UUID(str(originator_id)), version > (gt or 0)
        )
        query = query if lte is None else query.where(version <= lte)
        return self._select(query.order_by(version.desc() if desc else version).limit(limit))

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        query = sa.select(events).where(events.c.id >= (start or 0) + (not inclusive_of_start))
        query = query if stop is None else query.where(events.c.id <= stop)
        query = query.where(events.c.topic.in_(topics)) if topics else query
        return self._select(query.order_by(events.c.id).limit(limit))

    def max_notification_id(self) -> int | None:
        with self._reading() as connection:
            return Log(connection).last_position() or None

    def subscribe(
        self, gt: int | None = None, topics: Sequence[str] = ()
    ) -> Subscription[ApplicationRecorder]:
        assert self._watcher, "a transaction cannot wait for later ones"
        return _LogSubscription(self, self._watcher(), gt, topics)

    def _select(self, query: sa.Select[Any]) -> list[Notification]:
        with self._reading() as connection:
            return [Notification(**row) for row in connection.execute(query).mappings()]


class _LogSubscription(Subscription[ApplicationRecorder]):
    def __init__(self, recorder: LogReader, watcher: Watcher, gt: int | None, topics: Sequence[str]) -> None:
        super().__init__(recorder, gt, topics)
        self._notifications = self._follow(watcher, gt or 0)

    def __next__(self) -> Notification:
        if self._has_been_stopped:
            self._notifications.close()
        return next(self._notifications)

    def _follow(self, watcher: Watcher, done: int) -> Generator[Notification, None, None]:
        with watcher:
            while not self._has_been_stopped:
                if (head := watcher.wait_past(done, _STOP_SECONDS)) > done:
                    page = self._recorder.select_notifications(done + 1, PAGE, head, self._topics)
                    yield from page
                    done = page[-1].id if len(page) == PAGE else head


class ChainWriter(LogReader):
    """For one transaction that holds the write lock. It extends the hash chain as it appends."""

    def __init__(self, connection: sa.Connection) -> None:
        super().__init__(lambda: nullcontext(connection))
        self._connection, self.position = connection, Log(connection).last_position()
        self._hash = Log(connection).hash_at(self.position) or GENESIS

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        """Positions are given here, since a rollback would leave a gap in PostgreSQL's sequence."""
        first, rows, hashes = self.position + 1, [], []
        for each in stored_events:
            self.position += 1
            originator = cast(UUID, each.originator_id)
            chained = ChainedEvent(self.position, originator, each.originator_version, each.topic, each.state)
            self._hash = chained.hash(self._hash)
            rows.append(dict(zip(events.c.keys(), chained, strict=True)))
            hashes.append({"position": self.position, "hash": self._hash})
        self._connection.execute(events.insert(), rows)
        self._connection.execute(event_hashes.insert(), hashes)
        if self._connection.dialect.name == "postgresql":
            self._connection.exec_driver_sql("NOTIFY events")
        return range(first, self.position + 1)

    def versions(self, originators: set[UUID]) -> dict[UUID, int]:
        latest = sa.select(events.c.originator_id, sa.func.max(events.c.originator_version))
        query = latest.where(events.c.originator_id.in_(originators)).group_by(events.c.originator_id)
        return dict(self._connection.execute(query).tuples().all())

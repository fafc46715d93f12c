"""The event store, as an application of the `eventsourcing` library."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

import msgspec
import sqlalchemy as sa
from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory, Recording
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType

from domain.envelope import Recorded, Sealed
from domain.values import Refusal
from infrastructure.store.chain import aggregate_id
from infrastructure.store.mapper import EVENT_CLASSES, EventMapper
from infrastructure.store.recorder import READ_ONLY, ChainWriter, LogReader
from projections.log import HELD_BACK


class LedgerApplication(Application[UUID]):
    """One that `Ledger.application` gives can only read. Its class, too, opens that same ledger."""

    name = "indexledger"
    log_section_size = 1000
    recorder: LogReader

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """Settings that are meant for a projection, such as a cipher or snapshots, must not reach the log."""
        return Environment(name, {})

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        return POPOFactory(env)  # It keeps nothing: the recorder is always one of ours.

    def construct_mapper(self) -> EventMapper:
        return EventMapper(self.construct_transcoder())


def read_only_application(recorder: LogReader) -> LedgerApplication:
    class ReadOnly(LedgerApplication):
        name = LedgerApplication.name

        def construct_recorder(self) -> LogReader:
            return recorder

        def save(self, *objs: Any, **kwargs: Any) -> list[Recording[UUID]]:
            raise Refusal(READ_ONLY)

    return ReadOnly()


class EventStore(LedgerApplication):
    """For one transaction that holds the write lock. The projections share that transaction.

    The newest event is held back until `finish`, since a command's last event carries its time of commit.
    `Log` reads it from the connection meanwhile.
    """

    def __init__(self, connection: sa.Connection) -> None:
        self._info = connection.info
        self._info.pop(HELD_BACK, None)
        self._writer = ChainWriter(connection)
        super().__init__()

    def construct_recorder(self) -> ChainWriter:
        return self._writer

    @property
    def position(self) -> int:
        return self._writer.position + (HELD_BACK in self._info)

    def append(self, sealed: Sequence[Sealed]) -> list[Recorded]:
        recorded = [each.at(position) for position, each in enumerate(sealed, self.position + 1)]
        waiting = [self._info[HELD_BACK]] if HELD_BACK in self._info else []
        *due, self._info[HELD_BACK] = waiting + recorded
        self._store(due)
        return recorded

    @classmethod
    def finish(cls, connection: sa.Connection, committed_at: datetime) -> int:
        """Store the event that is held back. Returns the position at which the log then ends."""
        last: Recorded = connection.info[HELD_BACK]
        envelope = msgspec.structs.replace(last.envelope, committed_at=committed_at)
        store = cls(connection)
        store._store([Recorded(last.position, last.topic, envelope)])
        return store.position

    def _store(self, recorded: Sequence[Recorded]) -> None:
        if not recorded:
            return
        ids = [aggregate_id(each.envelope.aggregate, each.envelope.key) for each in recorded]
        versions, saved = self._writer.versions(set(ids)), []
        for originator, each in zip(ids, recorded, strict=True):
            versions[originator] = versions.get(originator, 0) + 1
            saved.append(EVENT_CLASSES[each.topic](originator, versions[originator], each))
        self.save(*saved)

"""Appends to the log through the `eventsourcing` recorder, and extends the hash chain."""

from collections.abc import Sequence
from uuid import UUID

import msgspec
import sqlalchemy as sa
from eventsourcing.persistence import StoredEvent
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.recorders import SQLAlchemyApplicationRecorder
from sqlalchemy.orm import Session, sessionmaker

from domain.envelope import Recorded, Sealed
from infrastructure.store.chain import GENESIS, ChainedEvent, aggregate_id
from projections.log import Log, event_hashes, events


class EventStore:
    """For one transaction that holds the write lock. The projections share that transaction."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        datastore = SQLAlchemyDatastore(session_maker=sessionmaker(bind=connection.engine))
        self._recorder = SQLAlchemyApplicationRecorder(datastore, events_table_name="events")
        log = Log(connection)
        self.position = log.last_position()
        self._hash = log.hash_at(self.position) or GENESIS

    def append(self, sealed: Sequence[Sealed]) -> list[Recorded]:
        ids = [aggregate_id(each.envelope.aggregate, each.envelope.key) for each in sealed]
        versions = self._versions(set(ids))
        stored = []
        for originator, (topic, envelope, _) in zip(ids, sealed, strict=True):
            versions[originator] = versions.get(originator, 0) + 1
            stored.append(StoredEvent(originator, versions[originator], topic, msgspec.json.encode(envelope)))
        if self._connection.dialect.name == "postgresql":
            # A rollback leaves a gap in the sequence. Closing it gives the same positions on both databases.
            self._connection.execute(sa.select(sa.func.setval("events_id_seq", self.position + 1, False)))
        with Session(self._connection, join_transaction_mode="rollback_only") as session:
            positions = self._recorder.insert_events(stored, session=session) or ()
        hashes = []
        for position, originator, event in zip(positions, ids, stored, strict=True):
            self._hash = ChainedEvent(
                position, originator, event.originator_version, event.topic, event.state
            ).hash(self._hash)
            hashes.append({"position": position, "hash": self._hash})
        self._connection.execute(event_hashes.insert(), hashes)
        self.position = positions[-1]
        return [each.at(position) for position, each in zip(positions, sealed, strict=True)]

    def _versions(self, originators: set[UUID]) -> dict[UUID, int]:
        latest = sa.select(events.c.originator_id, sa.func.max(events.c.originator_version))
        query = latest.where(events.c.originator_id.in_(originators)).group_by(events.c.originator_id)
        return dict(self._connection.execute(query).tuples().all())

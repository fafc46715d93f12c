"""The hash chain: each event's hash covers the event, its position and the hash before it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from hashlib import sha256
from typing import NamedTuple
from uuid import NAMESPACE_URL, UUID, uuid5

import sqlalchemy as sa

from domain.envelope import Recorded
from domain.values import LedgerError, Refusal, VerificationFailed
from projections.log import PAGE, event_hashes, events

GENESIS = "0" * 64


@cache
def aggregate_id(aggregate: str, key: str) -> UUID:
    return uuid5(NAMESPACE_URL, f"indexledger:{aggregate}/{key}")


class ChainedEvent(NamedTuple):
    """One stored event, with all that its hash covers."""

    position: int
    originator_id: UUID
    originator_version: int
    topic: str
    state: bytes

    def hash(self, previous: str) -> str:
        header = (
            f"{previous}\n{self.position}\n{self.originator_id}\n{self.originator_version}\n{self.topic}\n"
        )
        return sha256(header.encode() + self.state).hexdigest()


def stored_links(
    connection: sa.Connection, through: int | None = None, after: int | None = None
) -> Iterator[tuple[ChainedEvent, str | None]]:
    """Every event in order, beside the hash that is stored for it."""
    # A column of the wrong type must break the chain at its position, and not the reading of its page.
    originator = sa.literal_column("originator_id", sa.types.NullType())
    state = sa.cast(events.c.state, sa.LargeBinary)
    columns = (
        events.c.id,
        originator,
        events.c.originator_version,
        events.c.topic,
        state,
        event_hashes.c.hash,
    )
    joined = events.outerjoin(event_hashes, event_hashes.c.position == events.c.id)
    query = sa.select(*columns).select_from(joined).order_by(events.c.id).limit(PAGE)
    query = query if through is None else query.where(events.c.id <= through)
    while page := connection.execute(query if after is None else query.where(events.c.id > after)).all():
        for position, stored_id, version, topic, content, stored in page:
            packed = isinstance(stored_id, bytes) and len(stored_id) == 16
            yield (
                ChainedEvent(
                    position, UUID(bytes=stored_id) if packed else stored_id, version, topic, content
                ),
                stored,
            )
        after = page[-1].id


def as_hash(given: str, option: str) -> str:
    hashed = given.strip().lower()
    if len(hashed) != 64 or hashed.strip("0123456789abcdef"):
        raise Refusal(
            f'{option} "{given}" is not a hash. `indexledger head` gives one: 64 hexadecimal digits.'
        )
    return hashed


def not_in_the_log(hashed: str, through: int) -> VerificationFailed:
    return VerificationFailed(
        f"No event through position {through} has the hash {hashed}. The log has been cut "
        "short or rewritten, or the hash is from another ledger."
    )


class ChainCheck:
    """Follows a chain from its first event. `kept` is a hash from elsewhere, which must be on it."""

    def __init__(self, kept: str | None = None) -> None:
        self.position, self.hash, self.events = 0, GENESIS, 0
        self.kept_position: int | None = None
        self._kept, self._versions = kept if kept is None else as_hash(kept, "head"), Counter[UUID]()

    def resume(self, position: int, hashed: str, versions: Mapping[UUID, int]) -> None:
        """Go on from a link that is trusted. `versions` has those that aggregates had reached there."""
        self.position, self.hash, self._versions = position, hashed, Counter(versions)

    def follow(self, links: Iterable[tuple[ChainedEvent, str | None]]) -> Iterator[tuple[ChainedEvent, str]]:
        for link, stored in links:
            if link.position <= self.position or stored != link.hash(self.hash):
                gap = link.position != self.position + 1
                removed = f", or one between it and position {self.position} was removed" if gap else ""
                raise VerificationFailed(
                    f"The hash chain breaks at position {link.position}: that event or its hash was changed, "
                    f"moved or inserted{removed}."
                )
            self._check_envelope(link)
            self.position, self.hash, self.events = link.position, stored, self.events + 1
            if stored == self._kept:
                self.kept_position = link.position
            yield link, stored
        if self._kept and self.kept_position is None:
            raise not_in_the_log(self._kept, self.position)

    def _check_envelope(self, link: ChainedEvent) -> None:
        try:
            recorded = Recorded.decode(link.position, link.topic, link.state)
            envelope, event = recorded.envelope, recorded.event
        except LedgerError as error:
            raise VerificationFailed(str(error).removesuffix(" Run `indexledger verify`.")) from None
        self._versions[link.originator_id] += 1
        pairs = {
            "originator_id": (link.originator_id, aggregate_id(envelope.aggregate, envelope.key)),
            "originator_version": (link.originator_version, self._versions[link.originator_id]),
            "topic": (link.topic, event.stored_as()),
            "aggregate": (envelope.aggregate, event.aggregate_name()),
            "key": (envelope.key, event.key()),
            "effective_on": (envelope.effective_on, event.effective()),
        }
        for name, (found, expected) in pairs.items():
            if found != expected:
                raise VerificationFailed(
                    f'The event at position {link.position} has {name} "{found}", where its content and the '
                    f'events before it give "{expected}".'
                )

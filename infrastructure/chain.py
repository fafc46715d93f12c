"""The hash chain: each event's hash covers the event, its position and the hash before it."""

from collections.abc import Iterator
from hashlib import sha256
from typing import NamedTuple
from uuid import UUID

import sqlalchemy as sa

from projections.log import PAGE, event_hashes, events

GENESIS = "0" * 64


class Link(NamedTuple):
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


def stored_links(connection: sa.Connection) -> Iterator[tuple[Link, str | None]]:
    """Every event in order, beside the hash that is stored for it."""
    joined = events.outerjoin(event_hashes, event_hashes.c.position == events.c.id)
    query, after = (
        sa.select(events, event_hashes.c.hash).select_from(joined).order_by(events.c.id).limit(PAGE),
        None,
    )
    while page := connection.execute(query if after is None else query.where(events.c.id > after)).all():
        yield from ((Link(*row[:-1]), row.hash) for row in page)
        after = page[-1].id


def first_break(connection: sa.Connection) -> str | None:
    """What is wrong at the first position where the chain does not hold, if there is one."""
    previous, position = GENESIS, 0
    for link, stored in stored_links(connection):
        if stored != link.hash(previous):
            return (
                f"The hash chain breaks at position {link.position}: that event was changed or inserted, "
                f"or one between it and position {position} was removed."
            )
        previous, position = stored, link.position
    if beyond := connection.scalar(
        sa.select(sa.func.min(event_hashes.c.position)).where(event_hashes.c.position > position)
    ):
        return f"The event at position {beyond} has been removed: its hash is there, and it is not."
    return None

"""Searching the trail by words, and one event with all that is stored for it."""

from dataclasses import dataclass, replace
from uuid import UUID

import sqlalchemy as sa

from domain.envelope import Recorded
from domain.values import NotFound
from projections.log import events as stored
from projections.queries.audit import trail
from projections.queries.audit.corrections import Correction, corrected_among
from projections.queries.audit.trail import EventFilter, LoggedEvent
from projections.tables import commands
from projections.view import View

BATCH, MOST_SEARCHED = 250, 5000


@dataclass(frozen=True, slots=True)
class Found:
    events: list[LoggedEvent]
    """Newest first."""
    before: int | None
    """Where to go on from. None if the start of the log was reached."""


def search(view: View, only: EventFilter, words: str, limit: int) -> Found:
    """Sentences are made as they are read, and so have no index. One call reads a bounded number of them."""
    wanted, found = words.casefold().split(), list[LoggedEvent]()
    size = BATCH if wanted else limit + 1
    for _ in range(0, MOST_SEARCHED, size):
        batch = trail.events(view, only, size, latest=True)
        found += (event for event in reversed(batch) if _mentions(event, wanted))
        if len(found) > limit:
            return Found(found[:limit], found[limit - 1].position)
        if len(batch) < size:
            return Found(found, None)
        only = replace(only, before=batch[0].position)
    return Found(found, only.before)


def _mentions(event: LoggedEvent, words: list[str]) -> bool:
    said = (
        event.sentence,
        event.type,
        event.key,
        event.actor,
        event.reason,
        event.command,
        event.source,
        event.correction,
    )
    text = f"{event.effective_on} {' '.join(filter(None, said))}".casefold()
    return all(word in text for word in words)


@dataclass(frozen=True, slots=True, kw_only=True)
class StoredEvent:
    event: LoggedEvent
    tickers: dict[int, str]
    """The payload names securities by these numbers."""
    concerns: list[str]
    corrections: list[Correction]
    previous: int | None
    next: int | None
    command_first: int
    command_last: int
    hash: str | None
    previous_hash: str | None
    originator_id: UUID
    originator_version: int
    state: bytes
    payload: bytes


def event_at(view: View, position: int) -> Recorded:
    recorded = next(view.log.at([position]), None) if 0 < position <= view.position else None
    if recorded is None:
        raise NotFound(f"There is no event {position}. As known here, the log ends at {view.position}.")
    return recorded


def stored_event(view: View, position: int) -> StoredEvent:
    c, value, book = stored.c, view.connection.scalar, view.book
    recorded = event_at(view, position)
    row = view.connection.execute(sa.select(stored).where(c.id == position)).one()
    ending = sa.select(commands).where(commands.c.position >= position).order_by(commands.c.position)
    command = view.connection.execute(ending.limit(1)).one()
    previous = value(sa.select(sa.func.max(c.id)).where(c.id < position))
    numbers = range(1, book.constituents.next_id())
    tickers = {number: book.ticker(number, recorded.envelope.effective_on) for number in numbers}
    (event,) = trail.with_corrections(view, [trail.logged(recorded, view)])
    corrected = corrected_among(view, [(position, event.type, event.aggregate, event.key)]).get(position)
    return StoredEvent(
        event=event,
        corrections=corrected.corrections if corrected else [],
        tickers=tickers,
        concerns=sorted({tickers[number] for number in recorded.event.securities()}),
        previous=previous,
        next=value(sa.select(sa.func.min(c.id)).where(c.id > position, c.id <= view.position)),
        command_first=command.first_position,
        command_last=command.position,
        hash=view.log.hash_at(position),
        previous_hash=view.log.hash_at(previous) if previous else None,
        originator_id=row.originator_id,
        originator_version=row.originator_version,
        state=row.state,
        payload=bytes(recorded.envelope.data),
    )

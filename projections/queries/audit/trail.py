"""The event trail: who recorded what, when and why, in plain sentences."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import msgspec
import sqlalchemy as sa

from domain.envelope import Recorded, event_types
from domain.trading_day.events import PricesRecorded
from domain.trading_day.quotes import Quotes
from domain.values import Refusal, SecurityId, Source, period
from projections.known_at import moment, timestamp
from projections.positions import end_of_command
from projections.queries.audit.corrections import corrected_among
from projections.sentences import sentence
from projections.tables import commands, event_index
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class EventFilter:
    """Every condition that is given must hold."""

    aggregate: str | None = None
    key: str | None = None
    """An index code, a date or a segment."""
    security: str | None = None
    type: str | None = None
    actor: str | None = None
    effective_from: dt.date | None = None
    effective_to: dt.date | None = None
    recorded_from: dt.datetime | str | None = None
    recorded_to: dt.datetime | str | None = None
    after: int | None = None
    before: int | None = None


@dataclass(frozen=True, slots=True)
class LoggedEvent:
    position: int
    effective_on: dt.date
    type: str
    sentence: str
    actor: str
    reason: str
    recorded_at: dt.datetime
    aggregate: str
    key: str
    command: str
    command_id: str
    source: str | None
    source_sha256: str | None
    correction: str | None = None
    """What it changed, as old and new values."""
    superseded: str | None = None
    """Whether later events have replaced or withdrawn what it says: "wholly" or "in part"."""
    superseded_by: int | None = None
    """The position of the first that did."""


def logged(recorded: Recorded, view: View) -> LoggedEvent:
    envelope = recorded.envelope
    stamp, source = envelope.command, envelope.source
    event = without_prices(recorded) if recorded.topic == PricesRecorded.topic else recorded.event
    sources: Sequence[Source] = [source] if source else []
    if not source and isinstance(event, PricesRecorded):
        sources = event.files
    return LoggedEvent(
        position=recorded.position,
        effective_on=envelope.effective_on,
        type=recorded.topic,
        sentence=sentence(event, view.book),
        actor=stamp.actor,
        reason=stamp.reason,
        recorded_at=view.log.recorded_at(recorded.position),
        aggregate=envelope.aggregate,
        key=envelope.key,
        command=stamp.name,
        command_id=str(stamp.id),
        source=_some(list(map(str, sources))),
        source_sha256=_some([each.sha256 for each in sources]),
    )


class _Whom(msgspec.Struct):
    day: dt.date
    securities: tuple[SecurityId, ...] = ()


class _Outline(msgspec.Struct):
    quotes: _Whom
    files: tuple[Source, ...] = ()


def without_prices(recorded: Recorded) -> PricesRecorded:
    """The trail shows none of a day's numbers, and reading them would take most of its time."""
    outline = recorded.part(_Outline)
    return PricesRecorded(quotes=Quotes(outline.quotes.day, outline.quotes.securities), files=outline.files)


def _some(names: list[str]) -> str | None:
    """A day's prices may come from a file for each security. `explain` names each one's own."""
    return ", ".join(names[:3]) + (f" and {len(names) - 3} more" if len(names) > 3 else "") or None


def events(
    view: View, only: EventFilter | None = None, limit: int | None = None, latest: bool = False
) -> Answer[LoggedEvent]:
    """In the order of the log. With `latest`, a limit keeps the last events and not the first."""
    c = event_index.c
    query = sa.select(c.position).where(
        c.position <= view.position, *_conditions(view, only or EventFilter())
    )
    query = query.order_by(c.position.desc() if latest else c.position).limit(
        None if limit is None else limit + 1
    )
    positions = list(view.connection.scalars(query))
    if limit is not None and len(positions) > limit:
        view.notes.append(
            f"These are the {'last' if latest else 'first'} {limit} events that match. There are more."
        )
    rows = [logged(each, view) for each in view.log.at(sorted(positions[:limit]))]
    return view.answer(LoggedEvent, with_corrections(view, rows))


def with_corrections(view: View, rows: Sequence[LoggedEvent]) -> Iterator[LoggedEvent]:
    by_position = corrected_among(view, [(row.position, row.type, row.aggregate, row.key) for row in rows])
    for row in rows:
        corrected = by_position.get(row.position)
        yield (
            replace(
                row, correction=corrected.summary(), superseded=corrected.extent(), superseded_by=corrected.by
            )
            if corrected
            else row
        )


def _conditions(view: View, only: EventFilter) -> list[sa.ColumnElement[bool]]:
    c, found = event_index.c, []
    if only.aggregate:
        kinds = {kind.aggregate for kind in event_types().values() if hasattr(kind, "aggregate")}
        found.append(c.aggregate == _one_of(only.aggregate, kinds, "aggregate"))
    if only.type:
        found.append(c.topic == _one_of(only.type, set(event_types()), "type"))
    if only.key:
        # Both databases fold only the ASCII letters of this column.
        spellings = {only.key.upper(), only.key.encode(errors="replace").upper().decode()}
        found.append(sa.func.upper(c.key).in_(spellings))
        if not view.connection.scalar(sa.select(sa.exists().where(found[-1], c.position <= view.position))):
            view.notes.append(f'No index, date or segment "{only.key}" has any event. Check the spelling.')
    if only.security:
        found.append(c.securities.contains(f",{view.security(only.security).id},"))
    if only.effective_from or only.effective_to:
        found.append(c.effective_on.between(*period(only.effective_from, only.effective_to)))
    if only.after is not None:
        found.append(c.position > min(max(only.after, 0), view.position))
    if only.before is not None:
        found.append(c.position < min(max(only.before, 0), view.position + 1))
    by_command = []
    if only.actor:
        by_command.append(commands.c.actor == only.actor)
    if only.recorded_from:
        by_command.append(commands.c.recorded_at >= timestamp(moment(only.recorded_from, dt.time.min)))
    if only.recorded_to:
        by_command.append(commands.c.recorded_at <= timestamp(moment(only.recorded_to, dt.time.max)))
    if by_command:
        found.append(end_of_command(c.position).in_(sa.select(commands.c.position).where(*by_command)))
    return found


def _one_of(given: str, names: set[str], what: str) -> str:
    squeezed = given.replace("_", "").replace("-", "").lower()
    if found := next((name for name in names if name.lower() == squeezed), None):
        return found
    raise Refusal(f'{what} "{given}" is not one of {", ".join(sorted(names))}.')


@dataclass(frozen=True, slots=True)
class LoggedCommand:
    position: int
    """That of its last event."""
    first_position: int
    command: str
    actor: str
    reason: str
    recorded_at: dt.datetime
    source: str | None
    """The file and row of its first event."""
    summary: str


def commands_at(view: View, positions: Iterable[int]) -> Iterator[LoggedCommand]:
    """The commands that end at these positions."""
    for position in sorted(positions):
        row = view.connection.execute(sa.select(commands).where(commands.c.position == position)).one()
        within = event_index.c.position.between(row.first_position, position)
        count = view.connection.execute(sa.select(sa.func.count()).where(within)).scalar_one()
        first = logged(next(view.log.at([row.first_position])), view)
        more = f" {count - 1:,} more event{'s follow' if count > 2 else ' follows'}." if count > 1 else ""
        who = (first.command, first.actor, first.reason, first.recorded_at)
        said = f"{first.effective_on}: {first.sentence}{more}"
        yield LoggedCommand(position, row.first_position, *who, first.source, said)

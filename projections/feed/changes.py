"""A change as a subscriber gets it: with its cursor, its ticker and the command behind it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import sqlalchemy as sa

from projections import tables
from projections.feed.cursor import SEAL_LENGTH, Cursor
from projections.feed.sources import Fields, Found, Source
from projections.feed.topics import REFERENCE, TABLES
from projections.log import event_hashes
from projections.view import View


@dataclass(frozen=True, slots=True)
class Change:
    cursor: str
    """Resume from here to get what follows this change."""
    position: int
    """That of its command."""
    topic: str
    key: Fields
    ticker: str | None
    """That of the key's security, on its date."""
    before: Fields | None
    """What was believed for this key until now. None if there was no such row."""
    after: Fields | None
    """None if the row is withdrawn."""
    restated: bool
    """It changes a figure of a day that was closed already, or a fact that was recorded before."""
    command: str
    actor: str
    reason: str
    recorded_at: dt.datetime


class Sourced(NamedTuple):
    topic: str
    source: Source
    found: Found


def described(view: View, page: list[Sourced]) -> list[Change]:
    if not page:
        return []
    commands = _commands(view, {each.found.position for each in page})
    changes, ticker = [], tickers(view, (each.found for each in page))
    for topic, source, found in page:
        command = commands[found.position]
        if topic == "openings":
            restated = bool(found.before and found.after and found.before["date"] == found.after["date"])
        elif topic in TABLES and topic not in REFERENCE:
            restated = command.closed_before is not None and found.key["date"] <= command.closed_before
        else:
            restated = found.before is not None
        changes.append(
            Change(
                cursor=str(Cursor(found.position, command.seal, source.name, found.place)),
                position=found.position,
                topic=topic,
                key=found.key,
                ticker=ticker(found),
                before=found.before,
                after=found.after,
                restated=restated,
                command=command.name,
                actor=command.actor,
                reason=command.reason,
                recorded_at=command.recorded_at,
            )
        )
    return changes


class _Command(NamedTuple):
    seal: str
    closed_before: dt.date | None
    """The last day that was closed when it began."""
    name: str
    actor: str
    reason: str
    recorded_at: dt.datetime


def _commands(view: View, positions: set[int]) -> dict[int, _Command]:
    c, earlier = tables.commands.c, tables.commands.alias().c
    closed = sa.select(earlier.last_closed).where(earlier.position < c.position)
    closed_before = closed.order_by(earlier.position.desc()).limit(1).scalar_subquery()
    query = (
        sa.select(c.position, event_hashes.c.hash, closed_before, c.name, c.actor, c.reason, c.recorded_at)
        .join_from(tables.commands, event_hashes, event_hashes.c.position == c.position)
        .where(c.position.in_(sorted(positions)))
    )
    return {
        position: _Command(hash[:SEAL_LENGTH], day, name, actor, reason, dt.datetime.fromisoformat(at))
        for position, hash, day, name, actor, reason, at in view.connection.execute(query)
    }


def tickers(view: View, found: Iterable[Found]) -> Callable[[Found], str | None]:
    """As known at each change's own position, so that a change reads the same whenever it is read."""
    c, names = tables.names.c, defaultdict[int, list[sa.Row[Any]]](list)
    if securities := {each.key["security"] for each in found if "security" in each.key}:
        query = sa.select(c.security, c.date, c.ticker, c.known_from, c.known_to).order_by(c.date)
        for row in view.connection.execute(query.where(c.security.in_(securities))):
            names[row.security].append(row)

    def ticker(each: Found) -> str | None:
        called = None
        for _, since, name, known_from, known_to in names.get(each.key.get("security", -1), ()):
            believed = known_from <= each.position and (known_to is None or each.position < known_to)
            if believed and (called is None or since <= each.key["date"]):
                called = name
        return called

    return ticker

"""The levels as they were first published, beside those that are known now."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from domain.calculation.state import VARIANTS
from domain.errors import Refusal
from domain.numbers import published
from domain.trading_day import DayClosed
from projections import tables
from projections.queries.trail import commands_at
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class Restatement:
    date: dt.date
    index: str
    variant: str
    first_published: Decimal
    level: Decimal | None
    """As it is published now. None if the index no longer has a level that day."""
    difference: Decimal | None
    restated_by: int | None
    """The position of the last command that changed it. None if none did, which `verify` reports."""
    restated_at: dt.datetime | None
    actor: str | None
    reason: str | None


def closes(view: View, start: dt.date, end: dt.date) -> Iterator[DayClosed]:
    c = tables.event_index.c
    query = sa.select(c.position).where(c.topic == DayClosed.topic, c.effective_on.between(start, end))
    positions = sorted(at for at in view.connection.scalars(query) if at <= view.position)
    return (each.event for each in view.log.at(positions) if isinstance(each.event, DayClosed))


def restatements(
    view: View, code: str | None = None, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[Restatement]:
    """Only levels that differ in their two published decimals. `diff` shows every digit."""
    start, end, c = start or dt.date.min, end or dt.date.max, tables.levels.c
    if start > end:
        raise Refusal(f"The period from {start} to {end} ends before it starts.")
    query = sa.select(tables.levels.table).where(c.date.between(start, end), c.known_from <= view.position)
    if code:
        query = query.where(c.index_code == view.definition(code).index_code)
    versions: defaultdict[tuple[dt.date, str], list[sa.Row[Any]]] = defaultdict(list)
    for row in view.connection.execute(query.order_by(c.known_from)):
        versions[row.date, row.index_code].append(row)
    at_the_close = {close.day: close.levels for close in closes(view, start, end)}

    found = []
    for (day, index), rows in sorted(versions.items(), key=lambda item: item[0]):
        closed = at_the_close.get(day, {}).get(index, {})
        for variant in VARIANTS:
            steps = _steps(rows, variant, view.position)
            # An index that was defined after the close was first published when it was calculated.
            first = closed.get(variant) or next((level for _, level in steps if level), None)
            if first and first != (now := steps[-1][1]):
                found.append((day, index, variant, first, now, steps[-1][0] if len(steps) > 1 else None))
    causes = {each.position: each for each in commands_at(view, {row[-1] for row in found if row[-1]})}
    rows_out = []
    for day, index, variant, first, now, at in found:
        by, difference = causes.get(at or 0), None if now is None else now - first
        who = (by.recorded_at, by.actor, by.reason) if by else (None, None, None)
        rows_out.append(Restatement(day, index, variant, first, now, difference, at, *who))
    return view.answer(Restatement, rows_out)


def _steps(rows: list[sa.Row[Any]], variant: str, through: int) -> list[tuple[int, Decimal | None]]:
    """Each position at which the published level became another."""
    levels = [(row.known_from, (text := getattr(row, variant)) and published(Decimal(text))) for row in rows]
    if (ended := rows[-1].known_to) and ended <= through:
        levels.append((ended, None))
    return [step for at, step in enumerate(levels) if at == 0 or step[1] != levels[at - 1][1]]

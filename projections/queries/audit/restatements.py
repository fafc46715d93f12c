"""The levels as they were first published, beside those that are known now."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import sqlalchemy as sa

from domain.trading_day.events import DayClosed
from domain.values import VARIANTS, Variant, period, published
from projections import tables
from projections.positions import positions_of
from projections.queries.audit.trail import commands_at
from projections.view import Answer, View

Published = dict[Variant, Decimal]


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
    where = (c.topic == DayClosed.topic, c.effective_on.between(start, end))
    found = view.log.at(positions_of(view.connection, view.position, *where))
    return (each.event for each in found if isinstance(each.event, DayClosed))


def as_published(stored: Sequence[str | None]) -> Published:
    """From the cells of a row of levels, one for each of `VARIANTS`."""
    return {variant: published(Decimal(cell)) for variant, cell in zip(VARIANTS, stored, strict=True) if cell}


def restatements(
    view: View, code: str | None = None, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[Restatement]:
    """Only levels that differ in their two published decimals. `diff` shows every digit."""
    code, rows = code and view.definition(code).index_code, []
    found = [each for year in _years(view, *period(start, end)) for each in _restated(view, code, *year)]
    causes = {each.position: each for each in commands_at(view, {each.at for each in found if each.at})}
    for day, index, variant, first, now, at in found:
        by, difference = causes.get(at or 0), None if now is None else now - first
        who = (by.recorded_at, by.actor, by.reason) if by else (None, None, None)
        rows.append(Restatement(day, index, variant, first, now, difference, at, *who))
    return view.answer(Restatement, rows)


def _years(view: View, start: dt.date, end: dt.date) -> Iterator[tuple[dt.date, dt.date]]:
    """Every level is held against its close, so one year of them at a time is enough to have in memory."""
    if view.first_day and view.last_closed:
        for year in range(max(start, view.first_day).year, min(end, view.last_closed).year + 1):
            yield max(start, dt.date(year, 1, 1)), min(end, dt.date(year, 12, 31))


class _Restated(NamedTuple):
    day: dt.date
    code: str
    variant: Variant
    first: Decimal
    now: Decimal | None
    at: int | None


def _restated(view: View, code: str | None, start: dt.date, end: dt.date) -> Iterator[_Restated]:
    at_the_close = {close.day: close.levels for close in closes(view, start, end)}
    for (day, index), beliefs in sorted(_beliefs(view, code, start, end).items()):
        closed, latest = at_the_close.get(day, {}).get(index, {}), beliefs[-1][1]
        if len(beliefs) == 1 and closed == latest:
            continue
        for variant in VARIANTS:
            # An index that was defined after the close was first published when it was calculated.
            first = closed.get(variant) or next(
                filter(None, (each.get(variant) for _, each in beliefs)), None
            )
            if first and first != latest.get(variant):
                changes = [
                    at for (_, old), (at, new) in pairwise(beliefs) if old.get(variant) != new.get(variant)
                ]
                yield _Restated(day, index, variant, first, latest.get(variant), max(changes, default=None))


def _beliefs(
    view: View, code: str | None, start: dt.date, end: dt.date
) -> dict[tuple[dt.date, str], list[tuple[int, Published]]]:
    """For each day and index, what was published from each position on. Nothing, once it is withdrawn."""
    c = tables.levels.c
    query = sa.select(c.date, c.index_code, c.known_from, c.known_to, *(c[variant] for variant in VARIANTS))
    query = query.where(c.date.between(start, end), *([c.index_code == code] if code else []))
    beliefs: defaultdict[tuple[dt.date, str], dict[int, Published]] = defaultdict(dict)
    for day, index, known_from, known_to, *stored in view.connection.execute(query).all():
        if known_from <= view.position:
            beliefs[day, index][known_from] = as_published(stored)
            if known_to and known_to <= view.position:
                beliefs[day, index].setdefault(known_to, {})
    return {key: sorted(by_position.items()) for key, by_position in beliefs.items()}

"""The levels as they were first published, beside those that are known now."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import sqlalchemy as sa

from domain.trading_day.events import DayClosed
from domain.values import VARIANTS, Variant, period
from projections import tables
from projections.positions import positions_of
from projections.queries.audit.beliefs import Beliefs, causes, ended_beliefs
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
    return _closes(view, tables.event_index.c.effective_on.between(start, end))


def _closes(view: View, when: sa.ColumnElement[bool]) -> Iterator[DayClosed]:
    where = (tables.event_index.c.topic == DayClosed.topic, when)
    found = view.log.at(positions_of(view.connection, view.position, *where))
    return (each.event for each in found if isinstance(each.event, DayClosed))


def restatements(
    view: View, code: str | None = None, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[Restatement]:
    """Only levels that differ in their two published decimals. `diff` shows every digit."""
    code, rows = code and view.definition(code).index_code, []
    years = ended_beliefs(view, 0, *period(start, end), code or None)
    found = [each for year in years for each in _restated(view, year)]
    commands = causes(view, (each.at for each in found if each.at))
    for day, index, variant, first, now, at in found:
        who, difference = commands[at] if at else (None, None, None), None if now is None else now - first
        rows.append(Restatement(day, index, variant, first, now, difference, at, *who))
    return view.answer(Restatement, rows)


class _Restated(NamedTuple):
    day: dt.date
    code: str
    variant: Variant
    first: Decimal
    now: Decimal | None
    at: int | None


def _restated(view: View, ended: Beliefs) -> Iterator[_Restated]:
    days = tables.event_index.c.effective_on.in_({day for day, _ in ended})
    at_the_close = {close.day: close.levels for close in _closes(view, days)}
    for (day, index), beliefs in ended.items():
        closed, latest = at_the_close.get(day, {}).get(index, {}), beliefs[-1][1]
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

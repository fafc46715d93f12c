"""What has been believed about the levels that a later command has ended. Most levels never are."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import sqlalchemy as sa

from domain.values import VARIANTS, Variant, published
from projections import bulk
from projections.tables import commands, levels
from projections.view import View

Published = dict[Variant, Decimal]
Beliefs = dict[tuple[dt.date, str], list[tuple[int, Published]]]
"""For each day and index, what was published from each position on. Nothing, once it is withdrawn."""


class Cause(NamedTuple):
    recorded_at: dt.datetime
    actor: str
    reason: str


def as_published(stored: Sequence[str | None]) -> Published:
    """From the cells of a row of levels, one for each of `VARIANTS`."""
    return {variant: published(Decimal(cell)) for variant, cell in zip(VARIANTS, stored, strict=True) if cell}


def causes(view: View, positions: Iterable[int]) -> dict[int, Cause]:
    """The commands that end at these positions."""
    c, found = commands.c, {}
    query = sa.select(c.recorded_at, c.actor, c.reason).where(c.position == sa.bindparam("at"))
    for position in set(positions):
        moment, actor, reason = view.connection.execute(query, {"at": position}).one()
        found[position] = Cause(dt.datetime.fromisoformat(moment), actor, reason)
    return found


def ended_beliefs(
    view: View, after: int, start: dt.date, end: dt.date, code: str | None = None
) -> Iterator[Beliefs]:
    """Those of which one was ended after a position, a year at a time and in order."""
    c, years = levels.c, defaultdict[int, set[tuple[dt.date, str]]](set)
    query = sa.select(c.date, c.index_code).where(c.known_to.between(after + 1, view.position))
    if (min(end, view.last_closed or end) - max(start, view.first_day or start)).days < 366:
        query = query.where(c.date.between(start, end))  # For a longer one, it would mislead the planner.
    for stored, index in bulk.fetch(view.connection, query):
        if code in (None, index) and start <= (day := _day(stored)) <= end:
            years[day.year].add((day, index))
    return (_beliefs(view, years[year]) for year in sorted(years))


def _beliefs(view: View, wanted: set[tuple[dt.date, str]]) -> Beliefs:
    c, (days, codes) = levels.c, map(set, zip(*wanted, strict=True))
    query = sa.select(c.date, c.index_code, c.known_from, c.known_to, *(c[variant] for variant in VARIANTS))
    query = query.where(c.index_code.in_(codes), c.date.in_(days))
    beliefs: defaultdict[tuple[dt.date, str], dict[int, Published]] = defaultdict(dict)
    for day, index, known_from, known_to, *stored in bulk.fetch(view.connection, query):
        if known_from <= view.position and (key := (_day(day), index)) in wanted:
            beliefs[key][known_from] = as_published(stored)
            if known_to and known_to <= view.position:
                beliefs[key].setdefault(known_to, {})
    return {key: sorted(beliefs[key].items()) for key in sorted(beliefs)}


def _day(stored: dt.date | str) -> dt.date:
    return dt.date.fromisoformat(stored) if isinstance(stored, str) else stored

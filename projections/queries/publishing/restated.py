"""The published levels that have changed since the close before a day."""

import datetime as dt
from collections import defaultdict

import sqlalchemy as sa

from domain.values import VARIANTS
from projections.queries.audit.restatements import Published, as_published
from projections.queries.audit.trail import commands_at
from projections.queries.publishing.rows import RestatedLevel
from projections.tables import commands, levels
from projections.view import View


def restated_levels(view: View, day: dt.date) -> list[RestatedLevel]:
    """The starting point is in the ledger, and not in any folder, so every copy of a set is the same."""
    c, eve = levels.c, view.book.calendar.shift(day, -1)
    since = view.connection.scalar(
        sa.select(sa.func.min(commands.c.position)).where(commands.c.last_closed >= eve)
    )
    cells = sa.select(c.date, c.index_code, c.known_to, *(c[variant] for variant in VARIANTS))
    ended = cells.where(c.known_to > since, c.known_to <= view.position)
    beliefs: defaultdict[tuple[dt.date, str], list[tuple[int, Published]]] = defaultdict(list)
    for dated, code, until, *stored in view.connection.execute(ended.order_by(c.known_to)):
        if dated <= day:
            beliefs[dated, code].append((until, as_published(stored)))
    if not beliefs:
        return []
    standing = cells.where(levels.known_at(view.position), c.date.between(min(beliefs)[0], day))
    now = {(dated, code): stored for dated, code, _, *stored in view.connection.execute(standing)}
    causes = {
        each.position: each for each in commands_at(view, {at for own in beliefs.values() for at, _ in own})
    }
    rows = []
    for key, own in sorted(beliefs.items()):
        latest = as_published(now[key]) if key in now else {}
        for variant, before in own[0][1].items():
            if before != (after := latest.get(variant)):
                cause = causes[max(until for until, was in own if was.get(variant) != after)]
                why = cause.position, cause.recorded_at, cause.reason
                rows.append(RestatedLevel(key[0], key[1], variant, before, after, *why))
    return rows

"""The published levels that have changed since the close before a day."""

import datetime as dt
from itertools import pairwise

import sqlalchemy as sa

from projections.queries.audit.beliefs import causes, ended_beliefs
from projections.queries.publishing.rows import RestatedLevel
from projections.tables import commands
from projections.view import View


def restated_levels(view: View, day: dt.date) -> list[RestatedLevel]:
    """The starting point is in the ledger, and not in any folder, so every copy of a set is the same."""
    eve, found = view.book.calendar.shift(day, -1), []
    closing = sa.select(sa.func.min(commands.c.position)).where(commands.c.last_closed >= eve)
    since = view.connection.scalar(closing) or view.position
    for year in ended_beliefs(view, since, dt.date.min, day):
        for key, beliefs in year.items():
            latest = beliefs[-1][1]
            ended = [(until, was) for (_, was), (until, _) in pairwise(beliefs) if was and until > since]
            for variant, before in ended[0][1].items() if ended else ():
                if before != (after := latest.get(variant)):
                    at = max(until for until, was in ended if was.get(variant) != after)
                    found.append((*key, variant, before, after, at))
    by = causes(view, (row[-1] for row in found))
    return [RestatedLevel(*row, by[row[-1]].recorded_at, by[row[-1]].reason) for row in found]

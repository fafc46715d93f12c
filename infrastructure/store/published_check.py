"""Holds the levels that each close published against those of a replay, as known at that close."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import groupby, product

import sqlalchemy as sa

from domain.trading_day.events import DayClosed
from domain.values import VARIANTS, PublishedLevels, VerificationFailed
from projections import bulk
from projections.log import Log
from projections.positions import end_of_command
from projections.queries.audit.beliefs import as_published
from projections.tables import event_index, levels

_LEVELS = sa.select(levels.c.date, levels.c.index_code, *(levels.c[variant] for variant in VARIANTS)).where(
    levels.known_at(sa.bindparam("at")), levels.c.date.between(sa.bindparam("first"), sa.bindparam("last"))
)


def check_published(log: Log, scratch: sa.Connection) -> int:
    """Returns how many levels were compared."""
    checked = 0
    for known_at, closes in _closes_by_month(scratch):
        asked = {"at": known_at, "first": min(closes.values()), "last": max(closes.values())}
        replayed = defaultdict[str, PublishedLevels](dict)
        for row in bulk.fetch(scratch, _LEVELS, asked):
            replayed[row[0]][row[1]] = as_published(row[2:])
        for each in log.at(list(closes)):
            close = each.event
            assert isinstance(close, DayClosed)
            if (found := replayed[close.day.isoformat()]) != close.levels:
                _name_other_level(close, each.position, found)
            checked += sum(map(len, close.levels.values()))
    return checked


def _closes_by_month(scratch: sa.Connection) -> Iterator[tuple[int, dict[int, date]]]:
    """The last position of a command, with the position and the day of its closes in one month."""
    c = event_index.c
    query = sa.select(c.position, c.effective_on, end_of_command(c.position)).where(
        c.topic == DayClosed.topic
    )
    closes = sorted(map(tuple, scratch.execute(query)))
    for (known_at, _), some in groupby(closes, lambda row: (row[2], row[1].replace(day=1))):
        yield known_at, {position: day for position, day, _ in some}


def _name_other_level(close: DayClosed, position: int, replayed: PublishedLevels) -> None:
    for code, variant in product({**close.levels, **replayed}, VARIANTS):
        was, now = (each.get(code, {}).get(variant) for each in (close.levels, replayed))
        if was != now:
            raise VerificationFailed(
                f"The close of {close.day}, at position {position}, published {was or 'nothing'} "
                f"as the {variant} level of {code}. A replay as known then gives {now or 'none'}."
            )

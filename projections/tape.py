"""The recorded tape of a day, read from the log when it is needed."""

from collections.abc import Iterator, Sequence
from datetime import date

import sqlalchemy as sa

from domain.envelope import Recorded
from domain.trading_day.tape import TAPE_TOPICS, TapeRecorded
from projections.known_at import LATEST
from projections.log import Log
from projections.tables import event_index

_INDEX = event_index.c


def tape_positions(
    log: Log, topics: Sequence[str], day: date | None, after: int = 0, through: int = LATEST
) -> list[int]:
    query = sa.select(_INDEX.position).where(
        _INDEX.topic.in_(topics), _INDEX.position > after, _INDEX.position <= through
    )
    return sorted(log.connection.scalars(query.where(_INDEX.effective_on == day) if day else query))


def tape_events(log: Log, day: date, after: int) -> Iterator[Recorded]:
    """One at a time, because a page of them could be most of a day."""
    for position in tape_positions(log, TAPE_TOPICS, day, after):
        yield from log.at([position])


def last_tape_day(log: Log, through: int = LATEST) -> date | None:
    query = sa.select(_INDEX.effective_on).where(
        _INDEX.topic == TapeRecorded.topic, _INDEX.position <= through
    )
    day: date | None = log.connection.scalar(query.order_by(_INDEX.effective_on.desc()).limit(1))
    return day

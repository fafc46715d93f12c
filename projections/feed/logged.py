"""The sources that are read straight from the log."""

from collections.abc import Iterator
from itertools import islice, product
from typing import ClassVar

import msgspec
import sqlalchemy as sa

from domain.envelope import Recorded
from domain.trading_day.tape import IntradayLevelsPublished
from projections.feed.sources import Filters, Found, Span
from projections.log import Log
from projections.positions import end_of_command
from projections.tables import commands, event_index


def _events(
    connection: sa.Connection, span: Span, start: int, limit: int | None, *where: sa.ColumnElement[bool]
) -> Iterator[tuple[int, Recorded]]:
    """The span's events from the position `start` on, each with the position of its command."""
    c = commands.c
    first = sa.select(c.first_position).where(c.position > span.after).order_by(c.position).limit(1)
    start = max(start, connection.scalar(first) or span.through + 1)
    at = event_index.c.position
    query = sa.select(at, end_of_command(at)).where(at.between(start, span.through), *where)
    for position, command in connection.execute(query.order_by(at).limit(limit)).all():
        yield command, next(Log(connection).at([position]))  # One at a time, since some are large.


class RawEvents:
    name = "events"
    key_types: ClassVar[tuple[type, ...]] = (int,)

    def read(self, connection: sa.Connection, span: Span, filters: Filters, limit: int) -> Iterator[Found]:
        for command, each in _events(connection, span, span.key[0] + 1 if span.key else 0, limit):
            stored = {"type": each.topic, **msgspec.json.decode(msgspec.json.encode(each.envelope))}
            yield Found(command, (each.position,), {"position": each.position}, None, stored)


class IntradayLevels:
    """An event holds many times and indices. A level's place is that event and its number in it."""

    name = "intraday"
    key_types: ClassVar[tuple[type, ...]] = (int, int)

    def read(self, connection: sa.Connection, span: Span, filters: Filters, limit: int) -> Iterator[Found]:
        return islice(self._levels(connection, span, filters), limit)

    def _levels(self, connection: sa.Connection, span: Span, filters: Filters) -> Iterator[Found]:
        start, last = span.key or (0, -1)
        published = event_index.c.topic == IntradayLevelsPublished.topic
        for command, recorded in _events(connection, span, start, None, published):
            event = recorded.event
            assert isinstance(event, IntradayLevelsPublished)
            places = enumerate(product(range(len(event.times)), sorted(event.levels)))
            for number, (at, code) in islice(places, last + 1 if recorded.position == start else 0, None):
                if code in filters.get("index", (code,)):
                    key = {"index": code, "date": event.day, "time": event.times[at].isoformat("seconds")}
                    levels = {str(variant): column[at] for variant, column in event.levels[code].items()}
                    after = {**levels, "messages": event.messages[at], "final": event.final}
                    yield Found(command, (recorded.position, number), key, None, after)

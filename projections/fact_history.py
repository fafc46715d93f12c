"""The versions that a fact has had, read from the log when they are asked for."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import sqlalchemy as sa

from domain.envelope import Recorded, event_types
from domain.oversight.reversals import CommandReversed
from domain.values import Event
from domain.versions import kind_of, topics_of, versions
from projections.log import Log
from projections.positions import end_of_command, positions_of
from projections.tables import event_index

_C = event_index.c
_ALTERING = ("Withdrawn", "Cancelled", "PricesCorrected")
"""How the topics end that take a fact, or a part of one, away."""


class Stream(NamedTuple):
    """The facts of one kind in one aggregate, such as a day's prices or a security's actions."""

    kind: str
    aggregate: str
    key: str

    @staticmethod
    def at(topic: str, aggregate: str, key: str) -> "Stream | None":
        kind = kind_of(topic)
        # Each segment is an aggregate, and a corrected assignment goes to another.
        return Stream(kind, aggregate, "" if kind == "segment" else key) if kind else None

    @staticmethod
    def of(event: Event) -> "Stream | None":
        return Stream.at(event.stored_as(), event.aggregate_name(), event.key())

    @staticmethod
    def of_prices(day: date) -> "Stream":
        return Stream("price", "TradingDay", str(day))


class Version(NamedTuple):
    recorded: Recorded
    value: object
    """None if the event withdraws the fact."""

    @property
    def position(self) -> int:
        return self.recorded.position

    def cause(self) -> str:
        stamp = self.recorded.envelope.command
        why = f': "{stamp.reason}"' if stamp.reason else ""
        return f"{stamp.name} at position {self.position}, by {stamp.actor}{why}"


class FactHistory:
    def __init__(self, connection: sa.Connection, through: int) -> None:
        self._connection, self._log, self._through = connection, Log(connection), through
        self.positions = lru_cache(64)(self._positions)
        self.all = lru_cache(8)(self._read)

    def _positions(self, stream: Stream) -> list[int]:
        where = [_C.aggregate == stream.aggregate, *([_C.key == stream.key] if stream.key else [])]
        topics = set(topics_of(stream.kind))
        found = self._connection.execute(sa.select(_C.position, _C.topic).where(*where)).all()
        return sorted(at for at, topic in found if topic in topics and at <= self._through)

    def with_several(self) -> set[Stream]:
        """The streams that have more than one event, found in one pass for whoever asks about many."""
        topics = [topic for topic in event_types() if kind_of(topic)]
        columns = _C.topic, _C.aggregate, _C.key
        query = sa.select(*columns, sa.func.count()).where(_C.topic.in_(topics)).group_by(*columns)
        counts = Counter[Stream | None]()
        for topic, aggregate, key, count in self._connection.execute(query):
            counts[Stream.at(topic, aggregate, key)] += count
        return {stream for stream, count in counts.items() if stream and count > 1}

    def _read(self, stream: Stream) -> dict[Hashable, list[Version]]:
        """Each fact of the stream with its versions, the oldest first."""
        found: defaultdict[Hashable, list[Version]] = defaultdict(list)
        for each in self._log.at(self.positions(stream)):
            for fact, value in versions(each.event).items():
                found[fact].append(Version(each, value))
        return dict(found)

    def live(self, stream: Stream, fact: Hashable) -> list[Version]:
        """Without those of a reversed command and of its reversal: it is as if neither had been given."""
        return [each for each in self.all(stream).get(fact, ()) if not self.voided_by(each.position)]

    @cached_property
    def altered(self) -> set[Stream | None]:
        """The streams in which something has been withdrawn. Few are, so most rows need no look-up."""
        topics = [topic for topic in event_types() if topic.endswith(_ALTERING) and kind_of(topic)]
        query = sa.select(_C.topic, _C.aggregate, _C.key).where(_C.topic.in_(topics)).distinct()
        return {Stream.at(*row) for row in self._connection.execute(query).tuples()}

    @cached_property
    def _voided(self) -> list[tuple[int, int, int]]:
        """The first and last position of each command that is void, and the reversal that voids it."""
        found = list[tuple[int, int, int]]()
        reversals = positions_of(self._connection, self._through, _C.topic == CommandReversed.topic)
        for each in self._log.at(reversals[::-1]):
            event = each.event
            assert isinstance(event, CommandReversed)
            if not any(first <= each.position <= last for first, last, _ in found):
                end = self._connection.scalar(sa.select(end_of_command(each.position))) or each.position
                found += (event.first_position, event.position, end), (each.position, end, end)
        return found

    def voided_by(self, position: int) -> int | None:
        return next((by for first, last, by in self._voided if first <= position <= last), None)

    def replacing(self, stream: Stream, fact: Hashable, fits: Callable[[object], bool]) -> Version | None:
        """If a row `fits` an old version of a fact and not the present one: the version that replaced it."""
        known = self.live(stream, fact)
        last = max((at for at, each in enumerate(known) if each.value and fits(each.value)), default=None)
        return known[last + 1] if last is not None and last + 1 < len(known) else None

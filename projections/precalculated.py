"""Days that another process has taken through the same step, on the same log, a little ahead.

It hands over the two results that cost most: a day's decisions and its valuations. Whoever takes them
still keeps the whole state, and so can go on alone from any day.
"""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain, islice
from typing import cast

import msgspec

from domain.calculation.days import ClosedDay
from domain.calculation.levels import Valuation
from domain.envelope import event_types
from domain.values import Decision, Stage

_DAYS_IN_A_PAGE = 20


class _Decided(msgspec.Struct, array_like=True):
    stage: Stage
    key: str
    topic: str
    payload: bytes


class PrecalculatedDay(msgspec.Struct, array_like=True):
    day: date
    valuations: dict[str, Valuation]
    decided: list[_Decided]

    @staticmethod
    def of(day: ClosedDay, decisions: Iterable[Decision] = ()) -> "PrecalculatedDay":
        decided = [_Decided(each.stage(), each.key(), each.topic, each.encoded()) for each in decisions]
        return PrecalculatedDay(day.date, day.valuations, decided)

    def decisions(self, stage: Stage, key: str | None = None) -> list[Decision]:
        found = []
        for each in self.decided:
            if each.stage is stage and key in (None, each.key):
                found.append(decision := msgspec.json.decode(each.payload, type=event_types()[each.topic]))
                assert isinstance(decision, Decision)
        return cast(list[Decision], found)


def in_pages(days: Iterator[PrecalculatedDay]) -> Iterator[bytes]:
    while page := list(islice(days, _DAYS_IN_A_PAGE)):
        yield msgspec.msgpack.encode(page)


class Precalculated:
    def __init__(self, pages: Iterable[bytes], position: int = 0) -> None:
        self._days: Iterator[PrecalculatedDay] = chain.from_iterable(
            map(msgspec.msgpack.Decoder(list[PrecalculatedDay]).decode, pages)
        )
        self.position = position
        """For a close: where the log must end, if the days to come are to hold."""

    def take(self, day: date) -> PrecalculatedDay | None:
        """The days must be asked for in their order. After any other, there are no more."""
        if (found := next(self._days, None)) and found.day == day:
            return found
        self.give_up()
        return None

    def give_up(self) -> None:
        self._days = iter(())

"""Whether a wrong number of index shares accounts for a gap between our return and the official one.

A wrong count shows on every day that the member moves against the index, in proportion to that move. So the
count that would close one day's gap is tried on the days around it.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from math import prod
from typing import NamedTuple

from domain.values import SecurityId

NEAR = 0.1
"""Another day bears a count out if its gap is within about this part of what the count gives."""
CHANGE_OF_COUNT = 1 / 30
"""The odds that a count changes within the days on one side of a gap."""
LEAST_ODDS = 1 / 50
MOST_ODDS = 1e9


class ComparedDay(NamedTuple):
    """Floats will do, since these only rank."""

    gap: float
    """The official return over ours, less 1."""
    rounding: float
    """As much of the gap as the official levels' two decimals could make."""
    values: Mapping[SecurityId, tuple[float, float]]
    """Each member's value at the start and at the close, as parts of the index's."""

    def gap_if(self, security: SecurityId, more: float) -> float:
        """If the official index holds `more` times our shares, beyond ours."""
        start, close = self.values.get(security, (0.0, 0.0))
        return more * (close - start) / (1 + more * start) if 1 + more * start > 0 else 0.0


class WrongCount(NamedTuple):
    times: Decimal
    """The count that fits, over ours."""
    odds: Decimal
    days: int
    """How many other days bear it out."""


def wrong_count(
    security: SecurityId, day: ComparedDay, earlier: Iterable[ComparedDay], later: Iterable[ComparedDay]
) -> WrongCount | None:
    """`earlier` and `later` both run away from the day. None if no count fits, or those days deny it."""
    start, close = day.values[security]
    # If the official index moved just as the member did, only a count without bound would close the gap.
    if abs(close - start) <= day.rounding / 100 or abs(close - start * (1 + day.gap)) <= start * day.rounding:
        return None
    if (more := day.gap / (close - start * (1 + day.gap))) < -1 - NEAR:
        return None
    sides = list(filter(None, ([_odds(each, security, more) for each in side] for side in (earlier, later))))
    # The count may have gone wrong, or been mended, on any day. So a side may count only as far as it agrees.
    runs = [max((side[:length] for length in range(len(side) + 1)), key=prod) for side in sides]
    days = sum(each > 3 for run in runs for each in run)
    odds = prod(max(prod(side), prod(run) * CHANGE_OF_COUNT) for side, run in zip(sides, runs, strict=True))
    if more < NEAR - 1 and days < 3:
        odds /= 100  # Any missing action also looks, on its day, as if the official index had no such member.
    if odds < LEAST_ODDS:
        return None
    return WrongCount(Decimal(max(0.0, 1 + more)), Decimal(min(odds, MOST_ODDS)), days)


def _odds(day: ComparedDay, security: SecurityId, more: float) -> float:
    """How many times better the day's gap fits that count than ours, under Student's t as for the moves."""
    expected = day.gap_if(security, more)
    scale = max(day.rounding, NEAR * abs(expected))
    return ((3 + (day.gap / scale) ** 2) / (3 + ((day.gap - expected) / scale) ** 2)) ** 2

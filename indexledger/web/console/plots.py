"""Where things go in a chart, in per cent of its area: it fits any screen, and its text keeps its size."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from indexledger.charts import TimeAxis, value_ticks

MOST_STOPS = 270
"""A year's trading days. More could not be told apart with a pointer."""


class Reading(NamedTuple):
    when: dt.date
    value: Decimal
    link: str


class Mark(NamedTuple):
    when: dt.date
    kind: str
    """review, capping, adjustment or restatement"""
    label: str
    link: str


class Stop(NamedTuple):
    """An upright strip of the chart that shows one reading under the pointer."""

    left: float
    width: float
    x: float
    y: float
    reading: Reading


@dataclass(frozen=True, slots=True)
class Plot:
    line: str
    earlier_line: str
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]
    stops: list[Stop]
    marks: list[tuple[float, int, Mark]]
    """Each with its lane: there is one for each kind, so that a review does not hide its capping."""
    kinds: list[str]


def plot(
    readings: Sequence[Reading], marks: Sequence[Mark] = (), earlier: dict[dt.date, Decimal] | None = None
) -> Plot | None:
    """`earlier` has the values that were first published, where those were others."""
    if not readings:
        return None
    earlier, axis = earlier or {}, TimeAxis([each.when for each in readings], 0, 100)
    values = [float(each.value) for each in readings] + [float(value) for value in earlier.values()]
    ticks, decimals = value_ticks(min(values), max(values), 6)

    def y(value: Decimal | float) -> float:
        return round(100 * (ticks[-1] - float(value)) / (ticks[-1] - ticks[0]), 2)

    def x(when: dt.date) -> float:
        return round(axis.at(when), 2)

    shown = list(readings[:: -ceil(len(readings) / MOST_STOPS)])[::-1]
    places = [x(each.when) for each in shown]
    edges = [0, *((left + right) / 2 for left, right in pairwise(places)), 100]
    within = [mark for mark in marks if readings[0].when <= mark.when <= readings[-1].when]
    kinds = list(dict.fromkeys(mark.kind for mark in within))
    first = (f"{x(each.when)},{y(earlier.get(each.when, each.value))}" for each in readings)
    return Plot(
        line=" ".join(f"{x(each.when)},{y(each.value)}" for each in readings),
        earlier_line=" ".join(first) if earlier else "",
        across=[(round(at, 2), label) for at, label in axis.ticks()],
        up=[(y(tick), f"{tick:,.{decimals}f}") for tick in ticks],
        stops=[
            Stop(round(edges[at], 2), round(edges[at + 1] - edges[at], 2), places[at], y(each.value), each)
            for at, each in enumerate(shown)
        ],
        marks=[(x(mark.when), kinds.index(mark.kind), mark) for mark in within],
        kinds=kinds,
    )


def sparkline(values: Sequence[Decimal]) -> str:
    """The points of a line in a box of 100 by 20."""
    low, span, steps = min(values), max(values) - min(values), max(len(values) - 1, 1)
    heights = ((value - low) / span * 20 if span else 10 for value in values)
    return " ".join(f"{100 * at / steps:.1f},{20 - height:.1f}" for at, height in enumerate(heights))

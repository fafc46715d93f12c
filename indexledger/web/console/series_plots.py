"""Charts of several series on one pair of axes, in per cent of their area as in `plots`."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from math import ceil

from indexledger.charts import TimeAxis, value_ticks

Series = Mapping[str, Mapping[dt.date, Decimal]]
MOST_POINTS = 600
"""About one for every other pixel."""


@dataclass(frozen=True, slots=True)
class SeriesPlot:
    shapes: dict[str, str]
    """The points of each series: of a line, or if `stacked` of a band."""
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]
    stacked: bool = False


def lines(series: Series, unit: str = "") -> SeriesPlot:
    values = [float(value) for each in series.values() for value in each.values()]
    ticks, decimals = value_ticks(min(values), max(values), 5)
    axis = TimeAxis([day for each in series.values() for day in each], 0, 100)

    def y(value: float) -> float:
        return round(100 * (ticks[-1] - value) / (ticks[-1] - ticks[0]), 2)

    shapes = {
        label: " ".join(f"{axis.at(day):.2f},{y(float(value))}" for day, value in each.items())
        for label, each in series.items()
    }
    up = [(y(tick), f"{tick + 0:,.{decimals}f}{unit}".replace("-", "\N{MINUS SIGN}")) for tick in ticks]
    return SeriesPlot(shapes, [(round(at, 2), label) for at, label in axis.ticks()], up)


def bands(weights: Series) -> SeriesPlot:
    """Fractions that sum to 1 on each day, one on top of the other."""
    days = sorted({day for each in weights.values() for day in each})
    days = sorted({days[0], *days[:: -ceil(len(days) / MOST_POINTS)]})
    axis, floor, shapes = TimeAxis(days, 0, 100), [100.0] * len(days), {}
    places = [round(axis.at(day), 2) for day in days]
    for label, each in weights.items():
        top = [below - 100 * float(each.get(day, 0)) for day, below in zip(days, floor, strict=True)]
        outline = [*zip(places, top, strict=True), *reversed(list(zip(places, floor, strict=True)))]
        shapes[label], floor = " ".join(f"{x},{y:.2f}" for x, y in outline), top
    up = [(100.0 - part, f"{part}%") for part in range(0, 101, 25)]
    return SeriesPlot(shapes, [(round(at, 2), label) for at, label in axis.ticks()], up, stacked=True)

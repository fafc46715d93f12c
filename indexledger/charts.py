"""Line charts as SVG that needs nothing else: no script, style sheet or font file."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal
from html import escape
from itertools import count, takewhile
from math import ceil, floor, log10
from typing import NamedTuple

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 900, 72, 28, 64, 36
COLOURS = ("#1f5fa8", "#d1600a", "#2e8540", "#8a3fa0", "#b3261e", "#5f6368")
INK, FAINT, GRID, MARK = "#1c2330", "#5b6472", "#e3e6eb", "#b3261e"
LETTER = 7
"""About the width of a letter. An SVG cannot measure its own text."""
_DAY = 86_400
_MOST_TICKS = 8


class Line(NamedTuple):
    label: str
    points: Sequence[tuple[dt.date, Decimal]]
    """By date, or by datetime for a chart of one day."""


class Marker(NamedTuple):
    when: dt.date
    label: str


class Panel(NamedTuple):
    lines: Sequence[Line]
    height: int = 320
    caption: str = ""


def line_chart(
    title: str,
    lines: Sequence[Line],
    markers: Sequence[Marker] = (),
    *,
    subtitle: str = "",
) -> str:
    """A marker is a dashed upright line. Its label is a tooltip, and is written too if there is room."""
    return stacked_chart(title, [Panel(lines)], markers, subtitle=subtitle)


def stacked_chart(
    title: str, panels: Sequence[Panel], markers: Sequence[Marker] = (), *, subtitle: str = ""
) -> str:
    """Panels above one another, on one time axis."""
    moments = [when for panel in panels for line in panel.lines for when, _ in line.points]
    parts = [_text(LEFT, 26, _fitted(title, 84), INK, 'font-size="17" font-weight="600"')]
    parts.append(_text(LEFT, 45, _fitted(subtitle, 120)))
    bottom = TOP + 40
    if moments:
        axis, bottom = TimeAxis(moments), TOP - 16
        for panel in panels:
            top = bottom + (38 if panel.caption or len(panel.lines) > 1 else 16)
            parts += _panel(panel, axis, top)
            bottom = top + panel.height
        for at, label in axis.ticks():
            parts.append(f'<path d="M{at:.1f} {bottom}v5" stroke="{FAINT}"/>')
            parts.append(_text(at, bottom + 19, label, FAINT, 'text-anchor="middle"'))
        parts += _markers(
            markers, axis, TOP + (22 if panels[0].caption or len(panels[0].lines) > 1 else 0), bottom
        )
    else:
        parts.append(_text(LEFT, TOP + 24, "There is nothing to draw."))
    height = bottom + BOTTOM
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" '
        f'height="{height}" role="img" font-family="system-ui, sans-serif" font-size="12">\n'
        f'<title>{_plain(title)}</title>\n<rect width="100%" height="100%" fill="#fff"/>\n'
        + "\n".join(parts)
        + "\n</svg>\n"
    )


def _seconds(when: dt.date) -> int:
    clock = when.hour * 3600 + when.minute * 60 + when.second if isinstance(when, dt.datetime) else 0
    return when.toordinal() * _DAY + clock


class TimeAxis:
    def __init__(self, moments: Sequence[dt.date], left: int = LEFT, right: int = WIDTH - RIGHT) -> None:
        self._left, self._right = left, right
        self.first, self.last = min(map(_seconds, moments)), max(map(_seconds, moments))
        self._has_clock = isinstance(moments[0], dt.datetime) and self.last - self.first < _DAY

    def x(self, seconds: int) -> float:
        part = (seconds - self.first) / (self.last - self.first) if self.last > self.first else 0.5
        return self._left + part * (self._right - self._left)

    def at(self, when: dt.date) -> float:
        return self.x(_seconds(when))

    def ticks(self) -> list[tuple[float, str]]:
        first, last = self.first, self.last
        least = (last - first) / _MOST_TICKS
        steps = (
            (15, 30, 60, 120, 300, 900, 1800, 3600, 7200, 10800)
            if self._has_clock
            else (_DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
        )
        if step := next((step for step in steps if step >= least), None):
            form = "%d %b %y" if step >= _DAY else "%H:%M" if step >= 60 else "%H:%M:%S"
            # Day 1 of the calendar is a Monday, so weeks begin on one.
            marks = range(first + (_DAY - first) % step, last + 1, step)
            return [
                (
                    self.x(at),
                    format(dt.datetime.min + dt.timedelta(seconds=at - _DAY), form).lstrip(
                        "0" * (step >= _DAY)
                    ),
                )
                for at in marks
            ]
        months = next((n for n in (1, 2, 3, 6, 12, 24, 60, 120) if n * 30.5 * _DAY >= least), 600)
        start = dt.date.fromordinal(first // _DAY).year * 12 // months * months
        days = (dt.date(month // 12, month % 12 + 1, 1) for month in count(start, months))
        return [
            (self.x(_seconds(day)), format(day, "%Y" if months >= 12 else "%b %Y"))
            for day in takewhile(lambda day: _seconds(day) <= last, days)
            if _seconds(day) >= first
        ]


def value_ticks(low: float, high: float, most: int) -> tuple[list[float], int]:
    """Round values that span the range, and the decimals that they need."""
    if high - low < 1e-9 * max(1, abs(high)):
        low, high = low - max(abs(low) / 100, 1), high + max(abs(high) / 100, 1)
    least = (high - low) / most
    step = next(step for n in (1, 2, 5, 10) if (step := n * 10.0 ** floor(log10(least))) >= least * 0.999)
    return [n * step for n in range(floor(low / step), ceil(high / step) + 1)], max(0, -floor(log10(step)))


def _panel(panel: Panel, axis: TimeAxis, top: int) -> Iterator[str]:
    values = [float(value) for line in panel.lines for _, value in line.points] or [0]
    ticks, decimals = value_ticks(min(values), max(values), max(3, panel.height // 50))

    def y(value: float) -> float:
        return top + panel.height * (ticks[-1] - value) / (ticks[-1] - ticks[0])

    for tick in ticks:
        yield f'<path d="M{LEFT} {y(tick):.1f}H{WIDTH - RIGHT}" stroke="{GRID if tick else FAINT}"/>'
        yield _text(LEFT - 8, y(tick) + 4, f"{tick:,.{decimals}f}", FAINT, 'text-anchor="end"')
    yield _text(LEFT, top - 10, panel.caption, INK)
    left = LEFT + (len(panel.caption) + 3) * LETTER * bool(panel.caption)
    for number, line in enumerate(panel.lines):
        colour = COLOURS[number % len(COLOURS)]
        # Dashes keep a line visible where it lies on another, and without colour.
        pen = f'stroke="{colour}" stroke-width="1.6"' + ' stroke-dasharray="5 3"' * (number % 2)
        points = [(axis.at(when), y(float(value))) for when, value in line.points]
        spelled = " ".join(f"{x:.1f},{up:.1f}" for x, up in points)
        yield f'<polyline fill="none" {pen} stroke-linejoin="round" points="{spelled}"/>'
        yield from (f'<circle cx="{x:.1f}" cy="{up:.1f}" r="2.5" fill="{colour}"/>' for x, up in points[-1:])
        if len(panel.lines) > 1:
            yield f'<path d="M{left} {top - 14}h18" {pen}/>' + _text(left + 23, top - 10, line.label, INK)
            left += 44 + LETTER * len(line.label)


def _markers(markers: Sequence[Marker], axis: TimeAxis, top: int, bottom: int) -> Iterator[str]:
    free_from = [0.0, 0.0, 0.0]
    for marker in sorted(markers, key=lambda marker: _seconds(marker.when)):
        if not axis.first <= _seconds(marker.when) <= axis.last:
            continue
        x, label = axis.at(marker.when), _fitted(marker.label, 48)
        yield (
            f'<path d="M{x:.1f} {top}V{bottom}" stroke="{MARK}" stroke-opacity=".6" stroke-dasharray="3 3">'
            f"<title>{marker.when}: {_plain(marker.label)}</title></path>"
        )
        width = LETTER * len(label)
        flipped = x + 5 + width > WIDTH
        start = x - 5 - width if flipped else x + 5
        if (row := next((n for n, free in enumerate(free_from) if free <= start), None)) is not None:
            free_from[row] = start + width + 6
            halo = 'stroke="#fff" stroke-width="3" paint-order="stroke"' + ' text-anchor="end"' * flipped
            yield _text(x - 5 if flipped else start, top + 14 + 15 * row, label, MARK, halo)


def _text(x: float, y: float, text: str, colour: str = FAINT, more: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" fill="{colour}" {more}>{_plain(text)}</text>' if text else ""


def _plain(text: str) -> str:
    return escape("".join(sign if sign.isprintable() else " " for sign in text))


def _fitted(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"

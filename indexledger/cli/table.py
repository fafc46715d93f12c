"""Tables for people. Numbers are rounded for the eye, and never cut short to fit the terminal."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from shutil import get_terminal_size
from textwrap import wrap
from typing import TextIO

from domain.values import figure, round_half_up

_FOR_PROGRAMS = {"published", "source_sha256", "command_id", "aggregate", "key"}
_PERCENTAGES = re.compile(
    "weight|^traded$|^holding$|^free_float$|return$|^volatility$|drawdown$|^tracking_error$|^contribution$"
)
"""Names that always mean a fraction. A row type declares any other, such as an index's turnover."""
_PLACES = {"level": 2, "market_value": 0, "turnover": 0, "shares": 2, "trades_per_day": 2}
_MOST_PLACES = 6
_GAP, _LONG = "  ", 24


def _spelled(column: str, values: Sequence[object], fractions: Collection[str]) -> list[str]:
    is_fraction = column in fractions or _PERCENTAGES.search(column)
    numbers = [value for value in values if isinstance(value, Decimal)]
    most = _PLACES.get(column, _MOST_PLACES)
    needed = (len(figure(round_half_up(number, most)).partition(".")[2]) for number in numbers)
    places = most if column == "level" else max(needed, default=0)

    def spelled(value: object) -> str:
        if isinstance(value, Decimal):
            if is_fraction:
                return f"{round_half_up(value * 100, 2)}%"
            return f"{round_half_up(value, places):,f}"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M:%S}"
        return "" if value is None else " ".join(str(value).split())

    return [spelled(value) for value in values]


def _room(out: TextIO) -> int | None:
    """A terminal's width. A file or a pipe gets one line for each row, however long."""
    return get_terminal_size().columns if out.isatty() else None


def _too_many(widths: Mapping[str, int], texts: Collection[str], room: int) -> set[str]:
    """The columns that go beneath their rows: long texts first, and then from the right."""
    _, *others = widths
    long = sorted((each for each in others if each in texts and widths[each] > _LONG), key=widths.__getitem__)
    waiting, kept = [*(each for each in others if each not in long), *long], dict(widths)
    while waiting and sum(kept.values()) + len(_GAP) * (len(kept) - 1) > room:
        del kept[waiting.pop()]
    return widths.keys() - kept.keys()


def write_table(
    out: TextIO, columns: Sequence[str], rows: Sequence[Sequence[object]], fractions: Collection[str] = ()
) -> None:
    if not rows:
        out.write("(no rows)\n")
        return
    cells, texts = {}, set()
    for column, values in zip(columns, zip(*rows, strict=True), strict=True):
        if column not in _FOR_PROGRAMS and any(spelled := _spelled(column, values, fractions)):
            cells[column] = spelled
            if not any(isinstance(value, Decimal | int) and not isinstance(value, bool) for value in values):
                texts.add(column)
    widths = {column: max(map(len, (column, *spelled))) for column, spelled in cells.items()}
    room = _room(out)
    beneath = _too_many(widths, texts, room) if room and widths else set()
    laid_out = [
        [
            (str.ljust if column in texts else str.rjust)(cell, width)
            for cell in (column, "-" * width, *cells[column])
        ]
        for column, width in widths.items()
        if column not in beneath
    ]
    for row, line in enumerate(zip(*laid_out, strict=True), -2):
        out.write(_GAP.join(line).rstrip() + "\n")
        if room and beneath and row >= 0:
            rest = [f"{each}: {cells[each][row]}" for each in cells if each in beneath and cells[each][row]]
            out.writelines(f"    {text}\n" for text in _wrapped(" | ".join(rest), room - 4))


def _wrapped(text: str, room: int) -> list[str]:
    return wrap(text, max(room, _LONG), break_long_words=False, break_on_hyphens=False)


def write_record(
    out: TextIO, columns: Sequence[str], rows: Sequence[Sequence[object]], fractions: Collection[str] = ()
) -> None:
    """One row, a field to a line."""
    width, room = max(map(len, columns)) + len(_GAP), _room(out)
    for column, value in zip(columns, rows[0], strict=True):
        text = _spelled(column, [value], fractions)[0] or "-"
        lines = _wrapped(text, room - width) if room else [text]
        out.write(column.replace("_", " ").ljust(width) + f"\n{'':{width}}".join(lines) + "\n")

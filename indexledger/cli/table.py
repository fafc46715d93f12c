"""Tables for people. Numbers are rounded for the eye, and never cut short to fit the terminal."""

import re
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import TextIO

from domain.numbers import figure, round_half_up

_FOR_PROGRAMS = {"published", "source_sha256", "command_id", "aggregate", "key"}
_PERCENTAGES = re.compile("weight|^traded$|^holding$|^free_float$")
_PLACES = {"level": 2, "market_value": 0, "turnover": 0, "shares": 2, "trades_per_day": 2}
_MOST_PLACES = 6


def _spelled(column: str, values: Sequence[object]) -> list[str]:
    numbers = [value for value in values if isinstance(value, Decimal)]
    most = _PLACES.get(column, _MOST_PLACES)
    needed = (len(figure(round_half_up(number, most)).partition(".")[2]) for number in numbers)
    places = most if column == "level" else max(needed, default=0)

    def spelled(value: object) -> str:
        if isinstance(value, Decimal):
            if _PERCENTAGES.search(column):
                return f"{round_half_up(value * 100, 2)}%"
            return f"{round_half_up(value, places):,f}"
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, datetime):
            return f"{value:%Y-%m-%d %H:%M:%S}"
        return "" if value is None else " ".join(str(value).split())

    return [spelled(value) for value in values]


def write_table(out: TextIO, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if not rows:
        out.write("(no rows)\n")
        return
    laid_out = []
    for column, values in zip(columns, zip(*rows, strict=True), strict=True):
        if column not in _FOR_PROGRAMS and any(cells := _spelled(column, values)):
            width = max(map(len, (column, *cells)))
            numeric = any(
                isinstance(value, Decimal | int) and not isinstance(value, bool) for value in values
            )
            align = str.rjust if numeric else str.ljust
            laid_out.append([align(cell, width) for cell in (column, "-" * width, *cells)])
    out.writelines("  ".join(line).rstrip() + "\n" for line in zip(*laid_out, strict=True))


def write_record(out: TextIO, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """One row, a field to a line."""
    width = max(map(len, columns))
    for column, value in zip(columns, rows[0], strict=True):
        out.write(f"{column.replace('_', ' '):{width}}  {_spelled(column, [value])[0] or '-'}\n")

"""Reads a file of an index's official closing levels."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from domain.values import Faults, Refusal
from infrastructure.files import reader
from infrastructure.files.reader import Layout, ReadOptions, Upload

LEVELS = Layout("levels", {"date": "date", "level": "number"}, frozenset({"date", "level"}))


def read_levels(source: Path | Upload, options: ReadOptions) -> tuple[dict[date, Decimal], tuple[str, ...]]:
    """The levels, and the reader's notices. A day with an empty level is left out."""
    table, faults = reader.open_table(source, [LEVELS], options), Faults()
    levels: dict[date, Decimal] = {}
    for chunk in table.chunks():
        for row, day, level in zip(chunk.rows, chunk.cells["date"], chunk.cells["level"], strict=True):
            with faults.at(f"{table.name} row {row}"):
                if not day:
                    raise Refusal("date is empty, and must be given.")
                if level and Decimal(level) <= 0:
                    raise Refusal(
                        f'level "{level}" on {day} must be above 0. Leave it empty if there is none.'
                    )
                if level and (first := levels.setdefault(date.fromisoformat(day), Decimal(level))) != Decimal(
                    level
                ):
                    raise Refusal(
                        f'level "{level}" is a second for {day}, after "{first}". Keep one of them.'
                    )
    faults.refuse_if_any()
    if not levels:
        raise Refusal(f"{table.name}: it has no level. Check that it is the right export.")
    return levels, table.notices

"""Finds the header among a file's first rows, and the layout that it fits."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.advice import advice
from infrastructure.files.reader.grid import Grid, Record
from infrastructure.files.reader.layout import FitsNoLayout, Layout, ReadOptions
from infrastructure.files.reader.matching import Match, match_header
from infrastructure.files.reader.synonyms import CLOSE, key, keys
from infrastructure.files.reader.wording import listed


class Found(NamedTuple):
    grid: Grid
    match: Match
    titles: list[Record]
    rivals: list[Layout]
    """Other layouts that fit just as well."""

    @property
    def merit(self) -> tuple[bool, int, int]:
        match = self.match
        required = len(match.layout.required & match.places.keys())
        if match.missing:
            return (
                False,
                required - len(match.missing) if required else -limits.MOST_COLUMNS,
                len(match.places),
            )
        return True, -match.header.row, len(match.places)


def search(file: str, grid: Grid, layouts: Sequence[Layout], options: ReadOptions) -> Found | None:
    """The first row that fits a layout, or else the one that comes nearest. None if the grid is empty."""
    records = grid.head()
    misses: list[Found] = []
    for index, record in enumerate(records):
        # A row that is split the wrong way is one cell, and is worth trying only to word the refusal.
        if index and len(record.cells) < min(len(layout.required) - 1 for layout in layouts):
            continue
        matches = [match_header(file, records, index, layout, options) for layout in layouts]
        matches = [match for match in matches if not _is_no_calendar(match)]
        fits = sorted((m for m in matches if m.places and not m.missing), key=_rank)
        if fits:
            rivals = [other.layout for other in fits[1:] if _rank(other) == _rank(fits[0])]
            return Found(grid, fits[0], records[:index], rivals)
        misses += (Found(grid, match, [], []) for match in matches)
    return max(misses, key=lambda found: found.merit, default=None)


def _is_no_calendar(match: Match) -> bool:
    """Beside a close or a high, "open" is a price. Without "open", a date alone does not make a calendar."""
    if "open" not in match.layout.required:
        return False
    prices = keys(f"last, price, kurs, high, low, volume, {CLOSE}")
    return "open" not in match.places or any(key(cell) in prices for cell in match.header.cells)


def _rank(match: Match) -> tuple[int, int]:
    return match.objection.weight if match.objection else 0, -len(match.places)


def choose(file: str, candidates: list[Found]) -> Found:
    """The best of the ways to read a file, if it is good enough."""
    if not candidates:
        raise Refusal(f"{file}: it is empty. Export or save it again.")
    found = max(candidates, key=lambda found: (found.merit, len(found.match.header.cells)))
    match = found.match
    place = f"{file} row {match.header.row}"
    if len(match.header.cells) > limits.MOST_COLUMNS:
        raise Refusal(f"{place}: it has more than the limit of {limits.MOST_COLUMNS:,} columns. Remove some.")
    if match.missing or not match.places:
        raise FitsNoLayout(f"{place}: {advice(match, found.grid.head())}")
    if match.objection and match.objection.cause:
        raise Refusal(f"{place}: {match.objection.cause}")
    if found.rivals:
        names = listed(layout.name for layout in (match.layout, *found.rivals))
        raise Refusal(
            f"{place}: the header fits {names} equally well. "
            "Remove the columns that do not belong, or name one that tells them apart with --map."
        )
    if match.faults:
        raise Refusal(*(f"{place}: {fault}" for fault in match.faults))
    return found

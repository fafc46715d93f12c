"""Finds the header among a file's first rows, and the layout that it fits."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.grid import Grid, Record
from infrastructure.files.reader.layout import FitsNoLayout, Layout, ReadOptions
from infrastructure.files.reader.matching import Match, match_header
from infrastructure.files.reader.wording import listed, quote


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
        matches = [match_header(file, records[index:], layout, options) for layout in layouts]
        fits = sorted((m for m in matches if m.places and not m.missing), key=lambda m: -len(m.places))
        if any("last" in match.places for match in matches):  # Beside a close, "open" is a price.
            fits = [match for match in fits if "open" not in match.layout.required]
        if fits:
            rivals = [other.layout for other in fits[1:] if len(other.places) == len(fits[0].places)]
            return Found(grid, fits[0], records[:index], rivals)
        misses += (Found(grid, match, [], []) for match in matches)
    return max(misses, key=lambda found: found.merit, default=None)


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
        raise FitsNoLayout(f"{place}: {_no_fit(match)}")
    if found.rivals:
        names = listed(layout.name for layout in (match.layout, *found.rivals))
        raise Refusal(
            f"{place}: the header fits {names} equally well. "
            "Remove the columns that do not belong, or name one that tells them apart with --map."
        )
    if match.faults:
        raise Refusal(*(f"{place}: {fault}" for fault in match.faults))
    return found


def _no_fit(match: Match) -> str:
    headers = listed(quote(cell.strip()) for cell in match.header.cells if cell.strip())
    message = f"the header ({headers}) fits no kind of file."
    if not match.missing:
        return f"{message} Name the columns in the first row, or with --map."
    message += f" The nearest is {match.layout.name}, which also needs {listed(match.missing)}."
    if hints := [header for header in match.ignored() if header.endswith("?)")]:
        message += f" It does not know {listed(hints)}."
    message += f" Rename or add the columns, or say which to read with --map {match.missing[0]}=HEADER."
    if "security" in match.missing:
        message += " If the file is for one security, name it with --security."
    return message

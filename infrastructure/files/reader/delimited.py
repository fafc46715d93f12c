"""Splits the lines of a text file into cells."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from infrastructure.files.reader import limits
from infrastructure.files.reader.grid import Batch, Record, RowFault, is_blank
from infrastructure.files.reader.lines import Lines
from infrastructure.files.reader.snapshot import Snapshot
from infrastructure.files.reader.wording import counted, quote

MOST_CELLS_IN_BATCH = 1_000_000
"""Short rows are filled up to the header's width."""
DELIMITERS = ",;\t|"
SEPARATOR_LINE = re.compile(r'"?sep=([^"])"?[,;\t ]*', re.IGNORECASE)
BEFORE_COMMA = re.compile(r"[-+]?[0-9][0-9 .]*")
AFTER_COMMA = re.compile(r"[0-9]+(\.[0-9]+)? ?%?")


@dataclass(frozen=True)
class DelimitedGrid:
    snapshot: Snapshot
    encoding: str
    delimiter: str

    def head(self) -> list[Record]:
        lines = Lines(self.snapshot, self.encoding)
        records: list[Record] = []
        while len(records) < limits.ROWS_SEARCHED_FOR_HEADER and (line := self._next_filled(lines)):
            if SEPARATOR_LINE.fullmatch(line):
                continue
            # Line by line, so that a stray quotation mark in a title cannot hide the header.
            cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
            records.append(Record(lines.taken, cells[: limits.MOST_COLUMNS + 1]))
        return records

    def batches(self, header: Record, after_row: int) -> Iterator[Batch]:
        lines = Lines(self.snapshot, self.encoding)
        for _ in range(after_row):
            lines.take()
        width = len(header.cells)
        named = max(place for place, cell in enumerate(header.cells, 1) if cell.strip())
        while some := lines.peek():
            first, count = lines.taken + 1, some.count("\n")
            columns = self._split_evenly(some, count, width)
            if columns is not None and all(map(is_blank, columns[named:])):
                lines.skip(some)
                yield Batch(list(range(first, first + count)), columns)
            else:
                through_row = lines.taken + min(count, MOST_CELLS_IN_BATCH // width)
                yield self._split_one_by_one(lines, through_row, width, named)

    def _next_filled(self, lines: Lines) -> str | None:
        while some := lines.peek():
            if rest := some.lstrip(self.delimiter + " \n"):
                lines.skip(some[: some.rfind("\n", 0, len(some) - len(rest)) + 1])
                return lines.take()
            lines.skip(some)
        return None

    def _split_evenly(self, lines: str, count: int, width: int) -> list[list[str]] | None:
        """The quick way, for when every line is one row of the right width."""
        if '"' not in lines:
            # Each line's end becomes a cell, and must be found just where a row ends.
            cells = lines.replace("\n", f"{self.delimiter}\n{self.delimiter}").split(self.delimiter)
            del cells[-1]
            is_even = len(cells) == count * (width + 1) and cells[width :: width + 1].count("\n") == count
            return [cells[place :: width + 1] for place in range(width)] if is_even else None
        try:
            rows = list(self._reader(iter(lines.split("\n")[:-1])))
        except csv.Error:
            return None
        is_even = len(rows) == count and set(map(len, rows)) == {width}
        return list(map(list, zip(*rows, strict=True))) if is_even else None

    def _split_one_by_one(self, lines: Lines, through_row: int, width: int, named: int) -> Batch:
        records: list[Record] = []
        faults: list[RowFault] = []
        strays: dict[int, str] = {}
        while lines.taken < through_row:
            row, line = lines.taken + 1, lines.take() or ""
            cells = self._split_quoted(line, lines, named) if '"' in line else line.split(self.delimiter)
            if cells is None:
                problem = "has a quotation mark that does not close its cell. Close it, or remove it."
            elif is_blank(cells):
                continue
            elif not (problem := self._misfit(cells, width, named)):
                records.append(Record(row, cells[:width] + [""] * (width - len(cells))))
                continue
            faults.append(RowFault(row, f"{quote(line)} {problem}"))
            strays[row] = line
        return replace(Batch.of(records, width, faults), strays=strays)

    def _split_quoted(self, first: str, lines: Lines, named: int) -> list[str] | None:
        further: list[str] = []

        def feed() -> Iterator[str]:
            yield first + "\n"
            while len(further) < limits.LONGEST_CELL and (line := lines.take()) is not None:
                further.append(line)
                yield line + "\n"

        try:
            cells = next(self._reader(feed()))
        except csv.Error:
            return None if further else self._split_padded(first)
        # Two stray quotation marks make one cell of all the rows between them.
        within = (line for cell in cells for line in cell.split("\n")[1:])
        return None if any(line.count(self.delimiter) >= named - 1 for line in within) else cells

    def _split_padded(self, line: str) -> list[str] | None:
        tight = re.sub(f'" +(?={re.escape(self.delimiter)}|$)', '"', line)
        try:
            return next(self._reader(iter([tight])))
        except csv.Error:
            return None

    def _reader(self, lines: Iterator[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)

    def _misfit(self, cells: list[str], width: int, named: int) -> str:
        count = f"has {counted(len(cells), 'cell')}, and the header has {named}."
        if len(cells) < named:
            return (
                f"{count} Give every column a cell, even an empty one, or remove the row if it is not data."
            )
        if self.delimiter != ",":
            return (
                "" if is_blank(cells[width:]) else f"{count} Remove the extra cells, or name their columns."
            )
        # An unquoted 100,5 pushes every later cell along, which only shows if the last one is filled.
        maybe_pushed = len(cells) > width and any(
            BEFORE_COMMA.fullmatch(left.strip()) and AFTER_COMMA.fullmatch(right.strip())
            for left, right in pairwise(cells)
        )
        if maybe_pushed or not is_blank(cells[named:]):
            return (
                f"{count} Put quotation marks around a value with a comma in it, or remove the extra cells."
            )
        return ""


def delimited_grids(snapshot: Snapshot, encoding: str) -> list[DelimitedGrid]:
    """The ways in which the file might be split. Its header will tell which is right."""
    declared = SEPARATOR_LINE.fullmatch(Lines(snapshot, encoding).take() or "")
    return [DelimitedGrid(snapshot, encoding, sign) for sign in (declared[1] if declared else DELIMITERS)]

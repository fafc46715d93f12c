"""Decides a column's format from all its cells.

Every cell is tried in every format that the column might have. A format is ruled out by a cell that it cannot
read. If several are left, and they disagree about some cell, the column is in doubt.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from domain.values import MOST_FAULTS_SHOWN
from infrastructure.files.reader import limits
from infrastructure.files.reader.cells import SPREADSHEET_ERROR, Unreadable, read_text, trim
from infrastructure.files.reader.grid import RowFault, Stored
from infrastructure.files.reader.wording import listed, quote

Reader = Callable[[str], str]
MOST_CELLS_REMEMBERED = 20_000


class Doubt(NamedTuple):
    row: int
    cell: str
    readings: dict[str, str]


class Column:
    option = ""
    """What settles a doubt. Columns with the same option may lend each other their format."""

    def __init__(self, label: str, formats: Mapping[str, Reader]) -> None:
        self.label = label
        self.format = next(iter(formats))
        self.notices: list[RowFault] = []
        self._readers = formats
        self._misses = dict.fromkeys(formats, 0)
        self._faults: dict[str, list[RowFault]] = {name: [] for name in formats}
        self._changes: set[str] = set()
        self._doubts: dict[object, Doubt] = {}
        self._harmless: set[str] = set()
        """Cells that every format reads alike. Dates and tickers come again and again."""

    def see(self, rows: list[int], cells: list[str]) -> None:
        if self._harmless.issuperset(cells):
            return
        if self._are_plain(cells):
            self._remember(cells)
            return
        new = [cell for cell in dict.fromkeys(cells) if cell not in self._harmless]
        readings = {name: self._try(name, new, rows, cells) for name in self._readers}
        first, *others = readings.values()
        if all(other == first for other in others):
            self._remember(first)
            return
        for cell in new:
            found = {name: read[cell] for name, read in readings.items() if cell in read}
            if len(set(found.values())) > 1:
                # One example is kept of each way in which the formats can disagree.
                values = list(found.values())
                way = (tuple(found), tuple(map(values.index, values)), "," in cell)
                if way not in self._doubts:
                    self._doubts[way] = Doubt(rows[cells.index(cell)], cell, found)

    def is_past_mending(self) -> bool:
        return min(self._misses.values()) > MOST_FAULTS_SHOWN

    def proven_format(self) -> str | None:
        fitting = [name for name, misses in self._misses.items() if not misses]
        return fitting[0] if len(fitting) == 1 else None

    def forgive(self) -> None:
        """Cells that cannot be read are no longer faults of the column, since their rows are left out."""
        self._faults = {name: [] for name in self._readers}

    def problems(self, cells: list[str]) -> dict[str, str]:
        """What is wrong with each cell that the settled format cannot read."""
        found = {}
        for cell in set(cells) - self._harmless:
            try:
                _read(self._readers[self.format], cell)
            except Unreadable as problem:
                found[cell] = self._about(0, cell, str(problem)).message
        return found

    def is_in_doubt(self) -> bool:
        return bool(self._doubts) and self.proven_format() is None

    def settle(self, proven_elsewhere: set[str]) -> list[RowFault]:
        """Choose the format, and give the faults that are left with it."""
        fewest = min(self._misses.values())
        best = [name for name, misses in self._misses.items() if misses == fewest]
        self.format = best[0]
        doubts = [doubt for doubt in self._doubts.values() if len(_readings(doubt, best)) > 1]
        if not doubts:
            return self._faults[self.format]
        if chosen := self._break_tie(doubts, proven_elsewhere, best):
            self.format = chosen
            return self._faults[chosen]
        return [*self._faults[self.format], self._unsettled(doubts[0], best)]

    def convert(self, cells: list[str]) -> list[str]:
        if self.format not in self._changes:
            return cells
        read = self._readers[self.format]
        canonical = {cell: _read(read, cell) for cell in set(cells)}
        return list(map(canonical.__getitem__, cells))

    def _are_plain(self, cells: list[str]) -> bool:
        """Whether one look at them all shows that they are as they should be."""
        return False

    def _remember(self, cells: Iterable[str]) -> None:
        if len(self._harmless) < MOST_CELLS_REMEMBERED:
            self._harmless.update(cells)

    def _break_tie(self, doubts: list[Doubt], proven_elsewhere: set[str], best: list[str]) -> str | None:
        if len(proven_elsewhere) != 1 or (lent := min(proven_elsewhere)) not in best:
            return None
        if lent in doubts[0].readings:
            self._note(doubts[0].row, doubts[0].cell, doubts[0].readings[lent])
        return lent

    def _unsettled(self, doubt: Doubt, formats: list[str]) -> RowFault:
        choices = (f"{value} ({self.option} {name})" for value, name in _readings(doubt, formats).items())
        problem = f"could be {listed(choices, 'or')}, and the file does not tell which. Give the option."
        return self._about(doubt.row, doubt.cell, problem)

    def _note(self, row: int, cell: str, reading: str) -> None:
        if not self.notices:
            said = f"is read as {reading}, and the rest likewise. Give {self.option} if that is wrong."
            self.notices.append(self._about(row, cell, said))

    def _try(self, name: str, new: list[str], rows: list[int], cells: list[str]) -> dict[str, str]:
        read = self._readers[name]
        readings: dict[str, str] = {}
        problems: dict[str, str] = {}
        for cell in new:
            try:
                readings[cell] = _read(read, cell)
            except Unreadable as problem:
                problems[cell] = str(problem)
        self._misses[name] += sum(map(problems.__contains__, cells)) if problems else 0
        if list(readings) != list(readings.values()):
            self._changes.add(name)
        faults = self._faults[name]
        for row, cell in zip(rows, cells, strict=True) if problems else ():
            if len(faults) > MOST_FAULTS_SHOWN:
                break
            if cell in problems:
                faults.append(self._about(row, cell, problems[cell]))
        return readings

    def _about(self, row: int, cell: str, said: str) -> RowFault:
        return RowFault(row, f"{self.label} {quote(trim(cell))} {said}")


def _readings(doubt: Doubt, formats: list[str]) -> dict[str, str]:
    """Each value that the cell could have, with a format that gives it."""
    return {value: name for name, value in doubt.readings.items() if name in formats}


def _read(read: Reader, cell: str) -> str:
    text = cell if isinstance(cell, Stored) else trim(cell)
    if not text:
        return ""
    if len(text) > limits.LONGEST_CELL:
        raise Unreadable(f"is longer than the limit of {limits.LONGEST_CELL:,} characters. Shorten it.")
    if text[0] == "#" and SPREADSHEET_ERROR.fullmatch(text):
        raise Unreadable("is a spreadsheet's error, not a value. Mend or recalculate the cell, and save.")
    return str(read(text))


class TextColumn(Column):
    def __init__(self, label: str) -> None:
        super().__init__(label, {"text": read_text})

    def _are_plain(self, cells: list[str]) -> bool:
        """Tickers and ids of only letters and digits may be millions."""
        joined = "".join(cells)
        plain = joined.isascii() and joined.isalnum() and set(map(type, cells)) == {str}
        return plain and max(map(len, cells)) <= limits.LONGEST_CELL

"""A column of numbers or fractions."""

import re
from functools import partial
from itertools import islice

from domain.values import MOST_FAULTS_SHOWN
from infrastructure.files.reader import limits
from infrastructure.files.reader.column import Column, Doubt
from infrastructure.files.reader.grid import RowFault, Stored
from infrastructure.files.reader.numbers import FORMS, read_number
from infrastructure.files.reader.vendor_formats import NOT_GIVEN

MARKS = {"point": ".", "comma": ","}
OTHER = {"point": "comma", "comma": "point"}

# A chunk is checked whole, with a cell on each line. With every digit made a 9, it has only a few shapes.
SHAPE = str.maketrans("012345678", "999999999")
_WHOLE = rf"9{{1,{limits.MOST_WHOLE_DIGITS}}}"
_SPACED = rf"9{{1,3}}(?: 999){{1,{limits.MOST_WHOLE_DIGITS // 3 - 1}}}"
_DECIMALS = rf"9{{1,{limits.MOST_DECIMALS}}}"
TIDY = {
    "point": re.compile(rf"(-?{_WHOLE}(\.{_DECIMALS})?)?"),
    "comma": re.compile(rf"(-?({_WHOLE}|{_SPACED})(,{_DECIMALS})?)?"),
}
LEADING_ZERO = (re.compile(r"\n0[0-9 ]"), re.compile(r"-0[0-9 ]"))

IN_DOUBT = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
GROUPED = re.compile(r"[.,][0-9]{3}[.,]")


class NumberColumn(Column):
    option = "--decimal"

    def __init__(self, label: str, mark: str | None, delimiter: str | None, percent_allowed: bool) -> None:
        readers = {name: partial(read_number, mark=name, percent_allowed=percent_allowed) for name in FORMS}
        super().__init__(label, {mark: readers[mark]} if mark else readers)
        self._delimiter = delimiter
        self._cells_in_doubt = 0
        self._shows_grouping = False
        self.counts = False
        """It holds whole numbers, so another column's decimal mark cannot make a fraction of `9,208`."""
        self.mark_beside: str | None = None
        """The decimal mark of the columns that are not read, if they have just one."""

    def see(self, rows: list[int], cells: list[str]) -> None:
        if self._is_stored(cells):
            return
        joined = "\n".join(cells)
        tidy = self._tidy_format(joined, len(cells))
        if tidy is None:
            self._cells_in_doubt += sum(1 for cell in cells if IN_DOUBT.fullmatch(cell.strip()))
            self._shows_grouping |= bool(GROUPED.search(joined))
            super().see(rows, cells)
            return
        if " " in joined or "," in joined:
            self._changes.update(MARKS)
        # Once the other format is ruled out many times over, a tidy chunk has nothing to add.
        settled = tidy in self._misses and self._misses.get(OTHER[tidy], 0) > MOST_FAULTS_SHOWN
        if MARKS[tidy] in joined and not settled:
            self._see_samples(rows, cells, joined, MARKS[tidy])

    def settle(self, proven_elsewhere: set[str]) -> list[RowFault]:
        faults = super().settle(proven_elsewhere)
        for doubt in self._doubts.values():
            if faults or MARKS[self.format] in doubt.cell:
                continue
            # The mark is taken to group thousands. If that is wrong, the figure is a thousand times too much,
            # so a few slips among many cells must not decide it, and the user is always shown.
            if not self._shows_grouping and 0 < self._misses[OTHER[self.format]] < self._cells_in_doubt:
                return [self._unsettled(doubt, list(MARKS))]
            self._note(doubt.row, doubt.cell, doubt.readings[self.format])
        return faults

    def convert(self, cells: list[str]) -> list[str]:
        if self._is_stored(cells):
            return list(map(str, cells))
        if self.format == "comma" and self._tidy_format(joined := "\n".join(cells), len(cells)) == "comma":
            return joined.replace(" ", "").replace(",", ".").split("\n")
        return super().convert(cells)

    def _is_stored(self, cells: list[str]) -> bool:
        """Whether these are a sheet's own numbers, which need no format."""
        if self._delimiter is not None or any("." in cell and type(cell) is not Stored for cell in cells):
            return False
        joined = "\n" + "\n".join(cells)
        return _is_our_own(joined[1:].translate(SHAPE), len(cells)) and not LEADING_ZERO[0].search(joined)

    def _tidy_format(self, joined: str, count: int) -> str | None:
        """The format in which every cell is a plain number, if there is one."""
        # Joining loses which cells of a sheet are stored as numbers.
        if self._delimiter is None or any(zero.search("\n" + joined) for zero in LEADING_ZERO):
            return None
        shape = joined.translate(SHAPE)
        if _is_our_own(shape, count):
            return "point"
        shapes = shape.split("\n")
        if len(shapes) != count:
            return None
        distinct = set(shapes)
        return next((name for name, form in TIDY.items() if all(map(form.fullmatch, distinct))), None)

    def _see_samples(self, rows: list[int], cells: list[str], joined: str, mark: str) -> None:
        """In a tidy chunk, a few cells tell all that the rest could."""
        telling = (place for place, cell in enumerate(cells) if mark in cell and not IN_DOUBT.fullmatch(cell))
        in_doubt = (place for place, cell in enumerate(cells) if IN_DOUBT.fullmatch(cell))
        places = list(islice(telling, MOST_FAULTS_SHOWN + 1)) if _may_tell(joined, mark) else []
        if not places:
            self._cells_in_doubt += joined.count(mark)
        places = sorted([*places, *islice(in_doubt, 1)])
        super().see([rows[place] for place in places], [cells[place] for place in places])

    def _break_tie(self, doubts: list[Doubt], proven_elsewhere: set[str], best: list[str]) -> str | None:
        if self.counts and "comma" in (*proven_elsewhere, self.mark_beside) and "," in doubts[0].cell:
            return None
        if self.mark_beside and proven_elsewhere <= {self.mark_beside}:
            if self.mark_beside == "comma" or self._delimiter != "," or any("," in d.cell for d in doubts):
                return super()._break_tie(doubts, {self.mark_beside}, best)
        elif self.mark_beside and self._delimiter != ",":
            return None
        if self._delimiter == "," and not any("," in doubt.cell for doubt in doubts):
            # Commas between cells and points within them is our own form, unless the file shows otherwise.
            return None if "comma" in proven_elsewhere else "point"
        return super()._break_tie(doubts, proven_elsewhere, best)


def marks_shown(cells: list[str]) -> set[str]:
    """The decimal marks that a column proves, if it is one of numbers. They may be such as 1,7% or 14,5M."""
    filled = {cell.strip() for cell in cells if not isinstance(cell, Stored)} - NOT_GIVEN - {""}
    fitting = [
        {mark for mark, form in FORMS.items() if form.fullmatch(cell.rstrip("KMB"))} for cell in filled
    ]
    return {min(marks) for marks in fitting if len(marks) == 1} if all(fitting) else set()


def _is_our_own(shape: str, count: int) -> bool:
    """Digits with at most one point among them. The usual case, told without splitting the chunk."""
    signs = shape.encode().translate(None, b"9")
    points = signs.count(b".")
    return (
        signs.count(b"\n") == len(signs) - points == count - 1
        and b".." not in signs
        and shape.count("9.9") == points
        and "9" * (limits.MOST_WHOLE_DIGITS + 1) not in shape
    )


def _may_tell(joined: str, mark: str) -> bool:
    """Whether a tidy chunk has a decimal that is not in doubt. Much quicker than asking each cell."""
    sign = re.escape(mark)
    telling = rf"{sign}(?:(?![0-9]{{3}}\n)|(?<=[0-9 ]{{4}}{sign})|(?<=[-\n]0{sign}))"
    return bool(re.search(telling, f"\n{joined}\n"))

"""A column of dates or times."""

import re
from datetime import datetime
from functools import partial

from infrastructure.files.reader.cells import trim
from infrastructure.files.reader.column import Column
from infrastructure.files.reader.dates import ORDERS, SHORT_YEAR, read_date, read_time
from infrastructure.files.reader.grid import RowFault
from infrastructure.files.reader.half_converted import Mixture
from infrastructure.files.reader.number_column import SHAPE

_TIDY_TIME = re.compile(r"9999-99-99T99:99:99(\.9{1,9})?(Z|[-+]99:99)?")
_OUR_TIME = re.compile(r"9999-99-99T99:99:99(\.9{6})?([-+]99:99)?")


class DateColumn(Column):
    option = "--date-order"

    def __init__(self, label: str, order: str | None, with_time: bool, zone: str, in_sheet: bool) -> None:
        read = partial(read_time) if with_time else partial(read_date, zone=zone)
        orders = [order] if order else list(ORDERS)
        super().__init__(label, {name: partial(read, order=name, stated=bool(order)) for name in orders})
        self._stated, self._with_time = bool(order), with_time
        self._short_year: tuple[int, str] | None = None
        self._mixture = Mixture(in_sheet)

    def see(self, rows: list[int], cells: list[str]) -> None:
        if self._with_time and (shapes := _iso_shapes(cells)):
            if not all(map(_OUR_TIME.fullmatch, shapes)):
                self._changes.update(ORDERS)
            return
        if not self._harmless.issuperset(cells):
            self._mixture.see(rows, cells)
        super().see(rows, cells)
        if not self._stated and not self._short_year and self._changes:
            short = next((cell for cell in dict.fromkeys(cells) if SHORT_YEAR.match(trim(cell))), None)
            self._short_year = (rows[cells.index(short)], short) if short else None

    def convert(self, cells: list[str]) -> list[str]:
        if self._with_time and self._changes and _iso_shapes(cells):
            return list(map(datetime.isoformat, map(datetime.fromisoformat, cells)))
        return super().convert(cells)

    def settle(self, proven_elsewhere: set[str]) -> list[RowFault]:
        if half_converted := self._mixture.fault():
            return [self._about(*half_converted)]
        faults = super().settle(proven_elsewhere)
        if self._short_year and not faults:
            # Both the century and the place of the year rest on custom, so the user is shown the outcome.
            row, cell = self._short_year
            self._note(row, cell, self.convert([cell])[0])
        if self.format == "mdy":
            # One slip such as 05/13/2019 is enough to turn a whole column, and few in Norway write so.
            for row, cell, readings in self._doubts.values():
                self._note(row, cell, readings.get("mdy", cell))
        return faults


def _iso_shapes(cells: list[str]) -> set[str] | None:
    """A tape has a new time on every row. ISO times read alike in any order of dates, so one look will do."""
    lines = "\n".join(cells).translate(SHAPE).split("\n")
    if len(lines) != len(cells) or not all(map(_TIDY_TIME.fullmatch, shapes := set(lines))):
        return None
    try:
        are_times = "19" <= min(cells) <= max(cells) < "21" and all(map(datetime.fromisoformat, cells))
    except ValueError:
        return None
    return shapes if are_times else None

"""A column of dates or times."""

from functools import partial

from infrastructure.tables.cells import trim
from infrastructure.tables.column import Column
from infrastructure.tables.dates import ORDERS, SHORT_YEAR, read_date, read_time
from infrastructure.tables.grid import RowFault


class DateColumn(Column):
    option = "--date-order"

    def __init__(self, label: str, order: str | None, with_time: bool) -> None:
        read = read_time if with_time else read_date
        orders = [order] if order else list(ORDERS)
        super().__init__(label, {name: partial(read, order=name, stated=bool(order)) for name in orders})
        self._stated = bool(order)
        self._short_year: tuple[int, str] | None = None

    def see(self, rows: list[int], cells: list[str]) -> None:
        super().see(rows, cells)
        if not self._stated and not self._short_year and self._changes:
            short = next((cell for cell in dict.fromkeys(cells) if SHORT_YEAR.match(trim(cell))), None)
            self._short_year = (rows[cells.index(short)], short) if short else None

    def settle(self, proven_elsewhere: set[str]) -> list[RowFault]:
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

"""Reads the sheets of an .xlsx workbook."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from itertools import islice
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.grid import Batch, Record, Stored, is_blank
from infrastructure.files.reader.snapshot import Snapshot
from infrastructure.files.reader.wording import listed, quote
from infrastructure.files.reader.workbook_scan import WorkbookScan

CELLS_READ_AT_ONCE = 20_000
DAMAGE = (
    *(BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(ExpatError, CalamineError, LookupError, ValueError, OverflowError),
)


@dataclass(frozen=True)
class SheetGrid:
    sheet: CalamineSheet
    errors: dict[tuple[int, int], str]
    delimiter: None = None

    def head(self) -> list[Record]:
        return list(islice(self._records(), limits.ROWS_SEARCHED_FOR_HEADER))

    def batches(self, header: Record, after_row: int) -> Iterator[Batch]:
        records = (record for record in self._records() if record.row > after_row)
        while some := list(islice(records, CELLS_READ_AT_ONCE // len(header.cells))):
            yield Batch.of(some, len(header.cells), [])

    def _records(self) -> Iterator[Record]:
        last_row, last_column = (place + 1 for place in self.sheet.end or (-1, -1))
        # A formula that was never calculated may lie outside what calamine sees.
        height = max([last_row, *(row for row, _ in self.errors)])
        width = max([last_column, *(column for _, column in self.errors)])
        rows_with_errors = {row for row, _ in self.errors}
        values = self.sheet.iter_rows() if last_row else iter(())
        for row in range(1, height + 1):
            # Calamine gives the empty rows above a table, but not the empty columns to its left.
            cells = [_spell(value) for value in next(values, ())]
            cells = [""] * (last_column - len(cells)) + cells + [""] * (width - last_column)
            if row in rows_with_errors:
                cells = [self.errors.get((row, column), cell) for column, cell in enumerate(cells, 1)]
            if not is_blank(cells):
                yield Record(row, cells)


def sheet_grids(snapshot: Snapshot, wanted: str | None) -> dict[str, SheetGrid]:
    """The sheet that the user named, or else every visible one."""
    try:
        with ZipFile(snapshot.open()) as archive:
            scan = WorkbookScan(snapshot.name, archive)
            with CalamineWorkbook.from_filelike(snapshot.open()) as book:
                errors = {name: scan.errors_in(name) for name in _sheet_names(snapshot.name, book, wanted)}
                return {name: SheetGrid(book.get_sheet_by_name(name), errors[name]) for name in errors}
    except DAMAGE:
        raise Refusal(
            f"{snapshot.name}: it is damaged, or is an archive but not an .xlsx workbook. "
            "Unpack it, or save the table again as .xlsx or CSV."
        ) from None


def _sheet_names(file: str, book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    for sheet in sheets:
        if sheet.name.strip().casefold() == wanted.strip().casefold():
            return [sheet.name]
    names = listed((quote(sheet.name) for sheet in sheets), "or")
    raise Refusal(f"{file}: it has no sheet {quote(wanted)}. Give --sheet with {names}.")


def _spell(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        # Excel shows 15 digits. Beyond them lies the noise of binary arithmetic.
        shown = f"{value:.15g}"
        return Stored(format(Decimal(shown), "f") if "e" in shown else shown)
    return value.isoformat() if isinstance(value, date | time) else str(value)

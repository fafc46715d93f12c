"""Writes a result as CSV, JSON or a workbook."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO, TextIO

from domain.values import Refusal

FORMULA_STARTS = ("=", "+", "-", "@")
MOST_SHEET_ROWS = 1_048_576
LONGEST_SHEET_CELL = 32_767
LARGEST_EXACT_WHOLE = 10**15


def write_csv(out: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    plain = csv.writer(out, lineterminator="\n")
    # Before Python 3.13 a lone carriage return goes unquoted, and would start a row of its own.
    quoted = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
    plain.writerow(map(_csv_cell, columns))
    for row in rows:
        cells = [_csv_cell(cell) for cell in row]
        (quoted if "\r" in "".join(cells) else plain).writerow(cells)


def write_json(out: TextIO, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A list of objects, one a line. Decimals are strings, so that no reader rounds them."""
    before = "[\n  "
    for row in rows:
        cells = (cell if cell is None or isinstance(cell, int) else _spell(cell) for cell in row)
        out.write(before + json.dumps(dict(zip(columns, cells, strict=True)), ensure_ascii=False))
        before = ",\n  "
    out.write("\n]\n" if before.startswith(",") else "[]\n")


def write_xlsx(
    target: Path | BinaryIO, columns: Sequence[str], rows: Iterable[Sequence[object]], sheet: str = "Sheet1"
) -> None:
    import io

    import xlsxwriter

    # The target is touched only once the workbook is whole.
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"constant_memory": True}) as book:
        page = _Page(book, sheet, columns)
        for number, row in enumerate(rows, 1):
            page.write(number, row)
    if not isinstance(target, Path):
        target.write(packed.getvalue())
        return
    try:
        target.write_bytes(packed.getvalue())
    except OSError as error:
        raise Refusal(
            f"{target}: it cannot be written ({error.strerror}). Close it if it is open, or name another."
        ) from None


def workbook_bytes(
    sheets: Mapping[str, tuple[Sequence[str], Iterable[Sequence[object]]]], created: datetime
) -> bytes:
    """Several sheets. Nothing in it depends on the clock."""
    import io

    import xlsxwriter

    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"in_memory": True}) as book:
        book.set_properties({"created": created})
        for name, (columns, rows) in sheets.items():
            page = _Page(book, name, columns)
            for number, row in enumerate(rows, 1):
                page.write(number, row)
    return packed.getvalue()


class _Page:
    def __init__(self, book: Any, name: str, columns: Sequence[str]) -> None:
        self.book = book
        self.formats: dict[str, object] = {}
        allowed = "".join("_" if sign in "[]:*?/\\'" or sign < " " else sign for sign in name)
        self.sheet = book.add_worksheet(allowed[:31] or None)
        self.sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        for place, column in enumerate(columns):
            self.sheet.set_column(place, place, max(20, len(column) + 2))
            self._write_text(0, place, column, bold)

    def write(self, number: int, row: Sequence[object]) -> None:
        if number >= MOST_SHEET_ROWS:
            raise Refusal(
                f"A sheet holds {MOST_SHEET_ROWS:,} rows, and the result has more. Write it as CSV."
            )
        for place, cell in enumerate(row):
            if cell is not None:
                self._write_cell(number, place, cell)

    def _write_cell(self, row: int, place: int, cell: object) -> None:
        if isinstance(cell, bool):
            self.sheet.write_boolean(row, place, cell)
        elif isinstance(cell, int | Decimal) and abs(float(cell)) < LARGEST_EXACT_WHOLE:
            # Excel's general format shows large and small numbers with an exponent.
            decimals = min(len(_spell(cell).partition(".")[2].rstrip("0")), 15)
            self.sheet.write_number(row, place, float(cell), self._format(f"0.{'0' * decimals}".rstrip(".")))
        elif isinstance(cell, date) and not isinstance(cell, datetime) and cell.year > 1900:
            self.sheet.write_datetime(row, place, cell, self._format("yyyy-mm-dd"))
        else:
            # Excel would drop a time's offset and a long number's last digits, so they too go as text.
            self._write_text(row, place, _spell(cell))

    def _write_text(self, row: int, place: int, text: str, style: object = None) -> None:
        if len(text) > LONGEST_SHEET_CELL:
            raise Refusal(f"Row {row + 1} has more text than a cell of a workbook holds. Write it as CSV.")
        if text.startswith("<r>") and text.endswith("</r>"):
            # xlsxwriter would take this for its own rich text markup, and write it unescaped.
            self.sheet.write_rich_string(row, place, text[0], text[1], text[2:])
        else:
            self.sheet.write_string(row, place, text, style)

    def _format(self, pattern: str) -> object:
        if pattern not in self.formats:
            self.formats[pattern] = self.book.add_format({"num_format": pattern})
        return self.formats[pattern]


def _spell(cell: object) -> str:
    if isinstance(cell, Decimal):
        return format(cell if cell else cell.copy_abs(), "f")
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, date):
        return cell.isoformat()
    if isinstance(cell, float):
        return _spell(Decimal(repr(cell)))
    return "" if cell is None else str(cell)


def _csv_cell(cell: object) -> str:
    if isinstance(cell, str) and (cell.lstrip().startswith(FORMULA_STARTS) or cell.startswith(("\t", "\r"))):
        return "'" + cell
    return _spell(cell)

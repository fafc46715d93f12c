"""Tells a text file from a workbook and from Parquet, and finds the table in it."""

from collections.abc import Sequence

from domain.values import Refusal
from infrastructure.files.reader.delimited import delimited_grids
from infrastructure.files.reader.encoding import WINDOWS, find_encoding
from infrastructure.files.reader.grid import Grid
from infrastructure.files.reader.layout import Layout, ReadOptions
from infrastructure.files.reader.recognition import Found, choose, search
from infrastructure.files.reader.side_by_side import side_by_side
from infrastructure.files.reader.snapshot import Snapshot
from infrastructure.files.reader.wording import listed, quote

ZIP = b"PK\x03\x04"
PARQUET = b"PAR1"
NOT_TAKEN = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as a plain .xlsx, or as CSV.",
    b"\x1f\x8b": "packed with gzip. Unpack it first.",
    b"%PDF": "a PDF document, not a table. Export the table as CSV or .xlsx.",
}


def find_table(snapshot: Snapshot, layouts: Sequence[Layout], options: ReadOptions) -> Found:
    """Goes by the content, since standard input has no suffix and a download may have the wrong one."""
    start = snapshot.read(0, 4)
    for mark, what in NOT_TAKEN.items():
        if start.startswith(mark):
            raise Refusal(f"{snapshot.name}: it is {what}")
    return {ZIP: _in_workbook, PARQUET: _in_parquet}.get(start, _in_text)(snapshot, layouts, options)


def _search(file: str, grid: Grid, layouts: Sequence[Layout], options: ReadOptions) -> Found | None:
    """A row for each fact, or failing that a column for each security or currency."""
    found = search(file, grid, layouts, options)
    fits = found and found.match.places and not (found.match.missing or found.match.faults)
    if not found or (fits and not (found.titles and found.match.security)):
        return found
    # Above a header with no security in it, a vendor's code says more than the file's name.
    return side_by_side(file, grid, layouts, options, coded_only=bool(fits)) or found


def _in_parquet(snapshot: Snapshot, layouts: Sequence[Layout], options: ReadOptions) -> Found:
    from infrastructure.files.reader.parquet import parquet_grid

    found = _search(snapshot.name, parquet_grid(snapshot), layouts, options)
    return choose(snapshot.name, [found] if found else [])


def _in_text(snapshot: Snapshot, layouts: Sequence[Layout], options: ReadOptions) -> Found:
    encoding = find_encoding(snapshot, options.encoding)
    candidates: list[Found] = []
    for grid in delimited_grids(snapshot, encoding):
        if found := _search(snapshot.name, grid, layouts, options):
            candidates.append(found)
            if not found.match.missing and not found.titles and len(found.match.header.cells) > 1:
                break
    found = choose(snapshot.name, candidates)
    if encoding == WINDOWS and not options.encoding:
        found.match.notices.append("it is read as Windows-1252. Give --encoding if its letters look wrong.")
    return found


def _in_workbook(snapshot: Snapshot, layouts: Sequence[Layout], options: ReadOptions) -> Found:
    from infrastructure.files.reader.workbook import sheet_grids

    grids = sheet_grids(snapshot, options.sheet)
    sheets = {
        name: found
        for name, grid in grids.items()
        if (found := _search(snapshot.name, grid, layouts, options))
    }
    fitting = [name for name, found in sheets.items() if not found.match.missing]
    if len(fitting) > 1:
        raise Refusal(
            f"{snapshot.name}: the sheets {listed(map(quote, fitting))} each hold a table. "
            "Choose one with --sheet."
        )
    found = choose(snapshot.name, list(sheets.values()))
    if others := [quote(name) for name in sheets if name not in fitting]:
        found.match.notices.append(f"the sheet {quote(fitting[0])} is read, and not {listed(others)}.")
    return found

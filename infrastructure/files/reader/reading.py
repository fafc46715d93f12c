"""Opens a table file: takes a copy, finds the header, and checks every cell."""

from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path

from domain.values import Refusal
from infrastructure.files.reader.body import Body
from infrastructure.files.reader.layout import Layout, ReadOptions, Table, Upload
from infrastructure.files.reader.loading import find_table
from infrastructure.files.reader.recognition import Found
from infrastructure.files.reader.snapshot import Snapshot
from infrastructure.files.reader.wording import counted, listed, quote

NO_OPTIONS = ReadOptions()


def open_table(source: Path | Upload, layouts: Sequence[Layout], options: ReadOptions = NO_OPTIONS) -> Table:
    """Every fault is refused here, so that the table's `chunks` cannot fail."""
    _check_mapped_names(layouts, options)
    snapshot = Snapshot(source)
    found = find_table(snapshot, layouts, options)
    body = Body(snapshot.name, found.grid, found.match, options)
    notices = (*(f"{snapshot.name}: {notice}" for notice in _header_notices(found)), *body.check())
    vendor = found.match.export.vendor if found.match.export else None
    return Table(snapshot.name, snapshot.sha256, found.match.layout, body.pieces, notices, vendor)


def _check_mapped_names(layouts: Sequence[Layout], options: ReadOptions) -> None:
    known = sorted({column for layout in layouts for column in layout.columns})
    for column in options.columns:
        if column not in known:
            near = get_close_matches(column.lower(), known, 1)
            raise Refusal(
                f"--map: {quote(column)} is not one of our columns. "
                + (f"Did you mean {near[0]}? " if near else "")
                + "Put our name first and the file's header second, as in --map last=Close."
            )


def _header_notices(found: Found) -> list[str]:
    match = found.match
    notices = [*(match.export.notices if match.export else []), *match.notices]
    if found.titles:
        notices.append(
            f"skipped {counted(len(found.titles), 'row')} above the header in row {match.header.row}."
        )
    if ignored := match.ignored():
        notices.append(f"ignored the column{'s' if len(ignored) > 1 else ''} {listed(ignored)}.")
    return notices

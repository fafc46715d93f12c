"""Opens a table file: takes a copy, finds the header, and checks every cell."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches
from pathlib import Path

from domain.values import Refusal
from infrastructure.files.reader.body import Body
from infrastructure.files.reader.layout import Layout, ReadOptions, Table, Upload
from infrastructure.files.reader.loading import find_table
from infrastructure.files.reader.recognition import Found
from infrastructure.files.reader.snapshot import Snapshot
from infrastructure.files.reader.synonyms import key
from infrastructure.files.reader.wording import counted, listed, quote

NO_OPTIONS = ReadOptions()


def open_table(
    source: Path | Upload,
    layouts: Sequence[Layout],
    options: ReadOptions = NO_OPTIONS,
    lenient_with: Collection[str] = (),
) -> Table:
    """Every fault is refused here, so that the table's `chunks` cannot fail.

    In the layouts named by `lenient_with`, a row that cannot be read is left out instead.
    """
    _check_mapped_names(layouts, options)
    snapshot = Snapshot(source)
    found = find_table(snapshot, layouts, options)
    match, export = found.match, found.match.export
    body = Body(snapshot.name, found.grid, match, options, match.layout.name in lenient_with)
    notices = (*(f"{snapshot.name}: {notice}" for notice in _header_notices(found)), *body.check())
    return Table(
        snapshot.name,
        snapshot.sha256,
        match.layout,
        body.pieces,
        notices,
        export.vendor if export else None,
        {column: match.header.cells[place].strip() for column, place in match.places.items()},
        match.adjusted_for,
        export.spellings if export else {},
        tuple(body.unreadable),
        body.names_beside,
    )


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
    # A caller that reads the file's own splits takes them out again.
    if match.adjusted_for and "splits" not in match.places:
        can_restore = "stocksplits" in map(key, match.header.cells)
        notices.append(
            f"its prices are back-adjusted for {listed(match.adjusted_for)}. A ledger takes raw prices, so "
            "such an action within these dates would be counted twice if it were recorded. "
            + ("--unadjust restores the raw prices." if can_restore else "Use raw prices, or record none.")
        )
    if found.titles:
        notices.append(
            f"skipped {counted(len(found.titles), 'row')} above the header in row {match.header.row}."
        )
    if ignored := match.ignored():
        notices.append(f"ignored the column{'s' if len(ignored) > 1 else ''} {listed(ignored)}.")
    return notices

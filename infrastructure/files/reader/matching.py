"""Matches the cells of a header to the columns of one layout."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

from infrastructure.files.reader.exports import recognise_export
from infrastructure.files.reader.grid import Record
from infrastructure.files.reader.layout import AdjustedFor, Layout, ReadOptions
from infrastructure.files.reader.meaning import Objection, objection
from infrastructure.files.reader.synonyms import key, keys, other_names
from infrastructure.files.reader.vendor_formats import SPLITS_AND_DIVIDENDS, Export, FileHead
from infrastructure.files.reader.wording import listed, quote

ADJUSTED_HEADERS = ("adj", "justert")


@dataclass
class Match:
    layout: Layout
    header: Record
    export: Export | None
    last_row_before_data: int
    places: dict[str, int] = field(default_factory=dict)
    security: str | None = None
    """The security of every row, in a file that has no column for it."""
    faults: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    objection: Objection | None = None
    """Why it is not of this kind, although it has the columns."""

    @property
    def adjusted_for(self) -> tuple[AdjustedFor, ...]:
        if "last" in self.places and key(self.header.cells[self.places["last"]]).startswith(ADJUSTED_HEADERS):
            return SPLITS_AND_DIVIDENDS
        return self.export.adjusted_for if self.export else ()

    @property
    def missing(self) -> list[str]:
        given = {*self.places, *(["security"] if self.security else [])}
        return [column for column in self.layout.columns if column in self.layout.required - given]

    def constants(self) -> dict[str, str]:
        """What every row has in the columns that the file lacks."""
        own = {"security": self.security} if self.security else {}
        return {**(self.export.constants if self.export else {}), **own}

    def ignored(self) -> list[str]:
        """The headers that nothing reads, each with the column that it may have been meant for."""
        expected = keys(self.export.unused) if self.export else ()
        absent = {key(column): column for column in self.layout.columns if column not in self.places}
        found = []
        for place, header in enumerate(self.header.cells):
            if header.strip() and place not in self.places.values() and key(header) not in expected:
                near = get_close_matches(key(header)[:100], absent, 1, 0.75)
                found.append(quote(header.strip()) + (f" (did you mean {absent[near[0]]}?)" if near else ""))
        return found


def match_header(file: str, records: list[Record], at: int, layout: Layout, options: ReadOptions) -> Match:
    """The record `at` is the header. The user's word goes first, then a vendor's, ours, and synonyms."""
    header = records[at]
    seen = FileHead(file, records[:at], header.cells, records[at + 1 :], layout, options)
    export = recognise_export(seen)
    match = Match(layout, header, export, records[at + (export.rows_of_preamble if export else 0)].row)
    headers = [key(cell) for cell in header.cells]
    for column, name in options.columns.items():
        # Spelled exactly so, it may tell apart two headers that have one key.
        exact = [place for place, cell in enumerate(header.cells) if cell.strip() == name.strip()]
        _assign(match, column, exact or _places(headers, [key(name)], taken=[]))
    mapped = list(match.places.values())
    for column, names in export.columns.items() if export else ():
        _assign(match, column, _places(headers, keys(names), mapped))
    unused = _places(headers, keys(export.unused) if export else (), [])
    for column in layout.columns:
        _assign(match, column, _places(headers, [key(column)], [*match.places.values(), *unused]))
    _find_security(match, headers, options)
    # A volume that is rounded, as in 1.2M, is not read.
    unused += [at for at in _places(headers, ["vol"], []) if any(c[-1] in "KMB%" for c in seen.cells(at))]
    for column in sorted(layout.columns, key=lambda column: column not in layout.required):
        if column not in match.places and not (column == "security" and match.security):
            _assign(
                match,
                column,
                _places(headers, other_names(column, layout), [*match.places.values(), *unused]),
            )
    _check_map(match, headers, options)
    if not match.missing:
        match.objection = objection(seen, match.places)
    return match


def _places(headers: list[str], names: Sequence[str], taken: list[int]) -> list[int]:
    return [
        place for place, header in enumerate(headers) if header in names and header and place not in taken
    ]


def _assign(match: Match, column: str, places: list[int]) -> None:
    if not places or column in match.places or column not in match.layout.columns:
        return
    match.places[column] = places[0]
    if len(places) > 1:
        names = [match.header.cells[place].strip() for place in places]
        rivals = listed(
            f"{quote(name)} (column {place + 1})" for name, place in zip(names, places, strict=True)
        )
        choice = f", or choose with --map {column}=HEADER" if len(set(names)) > 1 else ""
        match.faults.append(f"{column} is given more than once, by {rivals}. Remove or rename one{choice}.")


def _find_security(match: Match, headers: list[str], options: ReadOptions) -> None:
    if "security" not in match.layout.columns:
        return
    # A ticker and an ISIN side by side are no rivals. Either may be a column of the layout in its own right.
    taken = [place for column, place in match.places.items() if column not in ("ticker", "isin")]
    for name in other_names("security", match.layout):
        _assign(match, "security", _places(headers, [name], taken))
    stated = (options.security or "").strip()
    if "security" in match.places:
        if stated:
            match.notices.append("--security is not used, because the file names its securities.")
        return
    own = match.export.security if match.export else None
    if "security" in match.layout.required:
        match.security = stated or own
    if own and stated and own != stated.upper():
        match.notices.append(f"it is an export for {own}, and is read as {stated} because of --security.")


def _check_map(match: Match, headers: list[str], options: ReadOptions) -> None:
    for column, name in options.columns.items():
        if column not in match.layout.columns or key(name) in headers:
            continue
        if key(column) in headers:
            # The option may be meant for another file of the same import.
            match.notices.append(f"it has no column {quote(name)}, so its own {column} is read.")
        else:
            match.faults.append(f"there is no column {quote(name)} to read as {column}. Check --map.")

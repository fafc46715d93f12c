"""The rows below a header: checked in a first pass, and converted in each later one."""

from collections import Counter
from collections.abc import Collection, Iterator

from domain.values import MOST_FAULTS_SHOWN, Faults, Refusal
from infrastructure.files.reader.cells import read_boolean, read_keyword, trim
from infrastructure.files.reader.column import Column, TextColumn
from infrastructure.files.reader.date_column import DateColumn
from infrastructure.files.reader.footer import TOTALS, FootedGrid
from infrastructure.files.reader.grid import Batch, Grid, RowFault, is_blank
from infrastructure.files.reader.layout import Chunk, ReadOptions, UnreadableRow
from infrastructure.files.reader.matching import Match
from infrastructure.files.reader.number_column import NumberColumn, marks_shown
from infrastructure.files.reader.sifting import sift
from infrastructure.files.reader.synonyms import SYNONYMS, key, keys
from infrastructure.files.reader.tickers import ISIN
from infrastructure.files.reader.wording import counted, listed, quote

READERS = {"keyword": read_keyword, "boolean": read_boolean}
_NAMING = f"ticker, {SYNONYMS['ticker']}, name, {SYNONYMS['name']}"
_LONGEST_NAME = 60


class Body:
    def __init__(self, file: str, grid: Grid, match: Match, options: ReadOptions, lenient: bool) -> None:
        """If `lenient`, rows that cannot be read are left out, and kept in `unreadable`."""
        self._file = file
        self._grid = FootedGrid(grid, match) if match.layout.footer else grid
        self._match = match
        self._lenient = lenient
        self.unreadable: list[UnreadableRow] = []
        self._columns = {
            name: self._column(name, options) for name in match.layout.columns if name in match.places
        }

    def check(self) -> list[str]:
        """Settles each column's format, and gives the notices. Refuses unless every cell can be read."""
        faults: list[RowFault] = []
        left_out: Counter[str] = Counter()
        unnamed = [place for place, header in enumerate(self._match.header.cells) if not header.strip()]
        filled: set[int] = set()
        count = 0
        for batch in self._batches(left_out):
            faults += [] if self._lenient else batch.faults + self._totals(batch)
            count += len(batch.rows)
            filled.update(place + 1 for place in unnamed if not is_blank(batch.columns[place]))
            for name, column in self._columns.items():
                column.see(batch.rows, batch.columns[self._match.places[name]])
            past_mending = not self._lenient and any(c.is_past_mending() for c in self._columns.values())
            if past_mending or len(faults) > MOST_FAULTS_SHOWN:
                break
        self._refuse_if_any(faults + self._settle())
        for batch in self._batches(Counter()) if self._lenient else ():
            self.unreadable += self._readable(batch)[1]
        skipped = [f"{counted(number, 'row')} {why}" for why, number in left_out.items() if number]
        if skipped and not count:
            raise Refusal(f"{self._file}: it has only {listed(skipped)}. Check that it is the right export.")
        notices = [f"left out {listed(skipped)}."] if skipped else []
        if isinstance(self._grid, FootedGrid):
            notices += self._grid.notices()
        if filled:
            notices.append(f"ignored column {listed(map(str, sorted(filled)))}, for lack of a header.")
        if not count:
            notices.append("it has a header, and no rows.")
        about_cells = sorted(notice for column in self._columns.values() for notice in column.notices)
        return [f"{self._file}: {notice}" for notice in notices] + [
            f"{self._file} row {row}: {notice}" for row, notice in about_cells
        ]

    def pieces(self) -> Iterator[Chunk]:
        for raw in self._batches(Counter()):
            places, kept = self._match.places, self._readable(raw)[0] if self.unreadable else raw
            batch = Batch(
                kept.rows, [c.convert(kept.columns[places[name]]) for name, c in self._columns.items()]
            )
            if all("" in column for column in batch.columns):
                batch = batch.only([n for n, row in enumerate(zip(*batch.columns, strict=True)) if any(row)])
            cells = dict(zip(self._columns, batch.columns, strict=True))
            cells |= {name: [cell] * len(batch.rows) for name, cell in self._match.constants().items()}
            if batch.rows:
                yield Chunk(batch.rows, cells)

    def names_beside(self, securities: Collection[str]) -> dict[str, str]:
        """For the ISINs among them, the ticker or else the name that their rows have in another column."""
        headers, read = list(map(key, self._match.header.cells)), self._match.places.get("security")
        beside = [headers.index(name) for name in keys(_NAMING) if name in headers]
        wanted, found = {each for each in securities if ISIN.fullmatch(each.upper())}, dict[str, str]()
        if read is None or not (wanted and beside):
            return found
        for batch in self._batches(Counter()):
            for security, *cells in zip(*(batch.columns[place] for place in (read, *beside)), strict=True):
                if (isin := trim(security)) in wanted:
                    names = (" ".join(cell.split()) for cell in cells)
                    if name := next((each for each in names if each not in ("", "-", isin)), None):
                        found[isin] = name[:_LONGEST_NAME]
                        wanted.remove(isin)
            if not wanted:
                break
        return found

    def _readable(self, batch: Batch) -> tuple[Batch, list[UnreadableRow]]:
        cells = {name: batch.columns[self._match.places[name]] for name in self._columns}
        problems = {name: column.problems(cells[name]) for name, column in self._columns.items()}
        kept, unreadable = [], [UnreadableRow(row, cause, {}) for row, cause in batch.faults]
        for at, row in enumerate(batch.rows):
            if causes := [
                found[cells[name][at]] for name, found in problems.items() if cells[name][at] in found
            ]:
                given = {name: str(column[at]) for name, column in cells.items()}
                unreadable.append(UnreadableRow(row, " ".join(causes), given | self._match.constants()))
            else:
                kept.append(at)
        return batch.only(kept), unreadable

    def _column(self, name: str, options: ReadOptions) -> Column:
        kind, export = self._match.layout.columns[name], self._match.export
        header = self._match.header.cells[self._match.places[name]]
        label = name if key(header) == key(name) else f"{name} (column {self._match.places[name] + 1})"
        if kind in ("date", "time"):
            return DateColumn(
                label,
                options.date_order or (export.date_order if export else None),
                kind == "time",
                options.market.timezone,
                self._grid.delimiter is None,
            )
        if kind in ("number", "fraction"):
            numbers = NumberColumn(label, options.decimal, self._grid.delimiter, kind == "fraction")
            numbers.counts = name in ("volume", "trades")
            return numbers
        return TextColumn(label) if kind == "text" else Column(label, {kind: READERS[kind]})

    def _batches(self, left_out: Counter[str]) -> Iterator[Batch]:
        header, export = self._match.header, self._match.export
        for batch in self._grid.batches(header, self._match.last_row_before_data):
            yield sift(batch, header, export, left_out) if export else batch

    def _totals(self, batch: Batch) -> list[RowFault]:
        """A row of sums could pass for a security named Total, were it not that it has no dates."""
        places = self._match.places
        dates = [
            batch.columns[places[name]] for name, c in self._columns.items() if isinstance(c, DateColumn)
        ]
        first = batch.columns[min(places.values())]
        if not dates or TOTALS.isdisjoint(cell.strip(" :").lower() for cell in set(first)):
            return []
        return [
            RowFault(row, f"{quote(cell)} begins a row of totals, which is not data. Remove the row.")
            for row, cell, *days in zip(batch.rows, first, *dates, strict=True)
            if cell.strip(" :").lower() in TOTALS and is_blank(days)
        ]

    def _settle(self) -> list[RowFault]:
        faults: list[RowFault] = []
        if doubtful := [c for c in self._columns.values() if isinstance(c, NumberColumn) and c.is_in_doubt()]:
            mark = self._mark_beside()
            for numbers in doubtful:
                numbers.mark_beside = mark
        for column in self._columns.values():
            if self._lenient:
                column.forgive()
            peers = (c for c in self._columns.values() if c is not column and c.option == column.option)
            faults += column.settle({proven for peer in peers if (proven := peer.proven_format())})
        return faults

    def _mark_beside(self) -> str | None:
        """A column that is not read can still show what `3.000` is in one that is."""
        unread = set(range(len(self._match.header.cells))) - set(self._match.places.values())
        batches = self._batches(Counter()) if unread else ()
        marks = {mark for batch in batches for place in unread for mark in marks_shown(batch.columns[place])}
        return min(marks) if len(marks) == 1 else None

    def _refuse_if_any(self, found: list[RowFault]) -> None:
        faults = Faults()
        for row, message in sorted(found, key=lambda fault: fault.row):
            faults.add(message, f"{self._file} row {row}")
        faults.refuse_if_any()

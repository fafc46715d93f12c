"""The rows below a header: checked in a first pass, and converted in each later one."""

from collections import Counter
from collections.abc import Iterator

from domain.values import MOST_FAULTS_SHOWN, Faults, Refusal
from infrastructure.files.reader.cells import read_boolean, read_keyword
from infrastructure.files.reader.column import Column, TextColumn
from infrastructure.files.reader.date_column import DateColumn
from infrastructure.files.reader.grid import Batch, Grid, RowFault, is_blank
from infrastructure.files.reader.layout import Chunk, ReadOptions
from infrastructure.files.reader.matching import Match
from infrastructure.files.reader.number_column import NumberColumn
from infrastructure.files.reader.sifting import sift
from infrastructure.files.reader.synonyms import key
from infrastructure.files.reader.wording import counted, listed, quote

TOTALS = frozenset({"total", "totals", "totalt", "sum", "grand total"})
READERS = {"keyword": read_keyword, "boolean": read_boolean}


class Body:
    def __init__(self, file: str, grid: Grid, match: Match, options: ReadOptions) -> None:
        self._file = file
        self._grid = grid
        self._match = match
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
            faults += batch.faults + self._totals(batch)
            count += len(batch.rows)
            filled.update(place + 1 for place in unnamed if not is_blank(batch.columns[place]))
            for name, column in self._columns.items():
                column.see(batch.rows, batch.columns[self._match.places[name]])
            if len(faults) > MOST_FAULTS_SHOWN or any(c.is_past_mending() for c in self._columns.values()):
                break
        self._refuse_if_any(faults + self._settle())
        skipped = [f"{counted(number, 'row')} {why}" for why, number in left_out.items() if number]
        if skipped and not count:
            raise Refusal(f"{self._file}: it has only {listed(skipped)}. Check that it is the right export.")
        notices = [f"left out {listed(skipped)}."] if skipped else []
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
            places = self._match.places
            batch = Batch(
                raw.rows, [c.convert(raw.columns[places[name]]) for name, c in self._columns.items()]
            )
            if all("" in column for column in batch.columns):
                batch = batch.only([n for n, row in enumerate(zip(*batch.columns, strict=True)) if any(row)])
            cells = dict(zip(self._columns, batch.columns, strict=True))
            if self._match.security:
                cells["security"] = [self._match.security] * len(batch.rows)
            if batch.rows:
                yield Chunk(batch.rows, cells)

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
            )
        if kind in ("number", "fraction"):
            return NumberColumn(label, options.decimal, self._grid.delimiter, kind == "fraction")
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
        for column in self._columns.values():
            peers = (c for c in self._columns.values() if c is not column and c.option == column.option)
            faults += column.settle({proven for peer in peers if (proven := peer.proven_format())})
        return faults

    def _refuse_if_any(self, found: list[RowFault]) -> None:
        faults = Faults()
        for row, message in sorted(found, key=lambda fault: fault.row):
            faults.add(message, f"{self._file} row {row}")
        faults.refuse_if_any()

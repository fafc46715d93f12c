"""Rows of prices, checked and gathered by day. There may be millions, so none becomes a model."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import accumulate, groupby, islice, pairwise

from commands.handlers.actions import RecordAction
from commands.handlers.prices.names import NamesBeside, PriceNames, place
from commands.handlers.prices.padding import Cells, without_padding
from commands.handlers.prices.text import Block, Lines, PriceLine, lines_of
from commands.unit_of_work import UnitOfWork
from domain.constituent.adjusted import AdjustedFor
from domain.trading_day.quotes import Quote
from domain.values import FIRST_YEAR, LAST_YEAR, Faults, Refusal, Source, as_cell
from projections.fact_history import Stream

PriceChunk = tuple[list[int], Cells]
"""Row numbers, and the cells of each column as plain text."""
HUNDREDTHS = ("GBp", "ZAr")
"""Pence and cents, which only a small letter tells from pounds and rand."""
SHORTEST_BLOCK = 8
"""With fewer rows of one day together, it is quicker to take them one at a time."""


@dataclass(frozen=True)
class PriceTable:
    source: Source | None
    chunks: Callable[[], Iterable[PriceChunk]]
    placeholders: bool = False
    """A vendor's export, which may have rows for days on which the exchange was closed."""
    skip_unknown: bool = False
    """Leave out the rows of securities that the ledger has never known, with a warning."""
    last_trades: bool = False
    """One day's list, in which a share that did not trade has the row of the last day that it did."""
    adjusted_for: tuple[AdjustedFor, ...] = ()
    restored: Sequence[tuple[RecordAction, Source]] | None = None
    """The actions that were taken out of its prices, if raw ones were restored."""
    spellings: Mapping[str, str] = field(default_factory=dict)
    """For a ticker that has lost a vendor's suffix, the name with it."""
    names_beside: NamesBeside = lambda securities: {}

    def as_known(self, is_known: Callable[[str], object]) -> "PriceTable":
        """With the suffix again, for the securities that go by such a name."""
        names = {short: full for short, full in self.spellings.items() if is_known(full)}

        def chunks() -> Iterator[PriceChunk]:
            for rows, cells in self.chunks():
                yield rows, cells | {"security": [names.get(name, name) for name in cells["security"]]}

        restored = self.restored and [
            (row.model_copy(update={"security": names.get(row.security, row.security)}), source)
            for row, source in self.restored
        ]
        return replace(self, chunks=chunks, restored=restored, spellings={}) if names else self


class PriceRows:
    def __init__(self, work: UnitOfWork, tables: Sequence[PriceTable], faults: Faults) -> None:
        self._work, self._tables, self._faults = work, tables, faults
        self.days: dict[str, Block | Lines] = {}
        self.columns: dict[int, list[str]] = {}
        """Those that each table has."""
        self._names = PriceNames(work, faults)
        self._latest: dict[int, str] = {}
        """The day of each list of last trades."""
        self._padded = 0
        """In the table being read, the prices of rows with no volume."""
        for table in range(len(tables)):
            self._read(table)
        self._leave_out_stale_rows()

    def place(self, table: int, row: int) -> Source | None:
        return place(self._tables[table].source, row)

    def table_of(self, line: PriceLine) -> PriceTable:
        return self._tables[line.table]

    def take(self, day: str) -> Block:
        rows = self.days.pop(day)
        return rows if isinstance(rows, Block) else Block.of_lines(rows)

    def _read(self, table: int) -> None:
        given, closed = self._tables[table], Counter[str]()
        misquoted, self._padded = set[str](), 0
        for rows, cells in given.chunks():
            self.columns[table] = [column for column in Quote._fields if column in cells]
            if given.last_trades:
                self._latest[table] = max([self._latest.get(table, ""), *cells["date"]])
            if "currency" in cells:
                self._check_currencies(table, rows, cells, misquoted)
            for chunk in _day_by_day(rows, cells):
                if not self._add_block(table, *chunk):
                    self._add_rows(table, *chunk, closed)
        if padded := self._padded:
            counted = "1 row has" if padded == 1 else f"{padded:,} rows have"
            said = f"{counted} a price with a volume of 0, or 0 trades. That counts as no trade."
            self._work.warn(said, given.source)
        if closed and given.placeholders:
            counted = "1 row for a day" if closed.total() == 1 else f"{closed.total():,} rows for days"
            said = f"skipped {counted} when the exchange was closed"
            self._work.warn(f"{said}, the first on {min(closed)}.", given.source)
        self._names.report_strangers(
            given.source, given.names_beside, skip=given.skip_unknown, advise=given.placeholders
        )

    def _add_block(self, table: int, rows: list[int], cells: Cells) -> bool:
        """The quick way, for rows of one day. If there is anything to say of them, it adds none."""
        if len(rows) < SHORTEST_BLOCK or cells["date"].count(day := cells["date"][0]) < len(rows):
            return False
        earlier, securities = self.days.get(day), self._names.all_known(cells["security"], day)
        if isinstance(earlier, dict) or not (securities and self._is_open(day)):
            return False
        block, padded = Block.of_cells(securities, table, rows, cells), 0
        if block.may_be_padded():
            cells, padded = without_padding(cells)
            block = Block.of_cells(securities, table, rows, cells)
        if not (block := earlier.followed_by(block) if earlier else block).is_sound():
            return False
        self.days[day] = block
        self._padded += padded
        return True

    def _add_rows(self, table: int, rows: list[int], cells: Cells, closed: Counter[str]) -> None:
        cells, padded = without_padding(cells)
        self._padded += padded
        self._check_signs(table, rows, cells)
        days, find, source = self.days, self._names.find, self._tables[table].source
        lines = lines_of(table, rows, cells)
        for row, day, name, line in zip(rows, cells["date"], cells["security"], lines, strict=True):
            if not isinstance(of_day := days.get(day), dict):
                if not self._is_open(day):
                    self._report_day(table, row, day, name)
                    closed[day] += 1
                    continue
                of_day = days[day] = of_day.lines() if of_day else {}
            security = find(name, day, source, row)
            if security and (first := of_day.setdefault(security, line)) is not line:
                self._twice(PriceLine.parse(first), PriceLine.parse(line), f"{name} on {day}")

    def _is_open(self, text: str) -> bool:
        return _in_calendar(text) and self._work.book.calendar.is_open(date.fromisoformat(text))

    def _report_day(self, table: int, row: int, text: str, name: str) -> None:
        with self._faults.at(self.place(table, row)):
            if not text:
                raise Refusal(f"date is empty for {name}, and must be given.")
            if not _in_calendar(text):
                raise Refusal(f'date "{text}" is outside the years {FIRST_YEAR} to {LAST_YEAR}.')
            if self._tables[table].source and self._was_annulled(date.fromisoformat(text)):
                said = f"the rows for {text} are skipped: its prices were withdrawn, and it is a closure."
                self._work.warn(said, self._tables[table].source, "old rows")
            elif not self._tables[table].placeholders:
                self._work.book.calendar.require_open(date.fromisoformat(text), f"for {name}, date")

    def _was_annulled(self, day: date) -> bool:
        return (
            day in self._work.book.calendar.closures and Stream.of_prices(day) in self._work.history.altered
        )

    def _leave_out_stale_rows(self) -> None:
        """Alone on its day, such a row would start the ledger there, or let that day close on one price."""
        if not self._latest:
            return
        complete = {*self._latest.values(), *map(date.isoformat, self._work.prices.days())}
        left_out = Counter[int]()
        for day in [day for day, rows in self.days.items() if rows and day not in complete]:
            block = self.take(day)
            if self._latest.keys() >= set(block.tables):
                left_out.update(block.tables)
            else:
                self.days[day] = block
        for table, count in left_out.items():
            self._work.warn(
                f"left out {count:,} row{'s' * (count > 1)} whose last trade was before "
                f"{self._latest[table]}, on a day that has no other prices.",
                self._tables[table].source,
            )

    def _check_currencies(self, table: int, rows: list[int], cells: Cells, named: set[str]) -> None:
        """Prices are taken to be in the security's own currency, so a row that names another is refused."""
        directory = self._work.book.directory
        for row, day, name, currency in zip(
            rows, cells["date"], cells["security"], cells["currency"], strict=True
        ):
            on = date.fromisoformat(day) if day and currency and name not in named else None
            if not (on and (uses := directory.uses(name.upper()))):
                continue
            own = (directory.holder(name.upper(), on) or uses[-1][0]).profile_on(on).currency
            if currency.upper() != own or currency in HUNDREDTHS:
                named.add(name)
                self._faults.add(
                    f'currency "{currency}" for {name} on {day} is not {own}, which it is listed in. '
                    "Remove the row, or give the security that currency.",
                    self.place(table, row),
                )

    def _check_signs(self, table: int, rows: list[int], cells: Cells) -> None:
        for column in self.columns[table]:
            joined = "," + ",".join(cells[column])
            if "-" not in joined and not (column == "last" and ",0" in joined):
                continue
            for at, cell in enumerate(cells[column]):
                if cell.startswith("-") or (column == "last" and cell and not cell.strip("0.")):
                    cause = "is negative" if cell[0] == "-" else "is no price. Leave it empty for no trade"
                    about = f"for {cells['security'][at]} on {cells['date'][at]}"
                    self._faults.add(f'{column} "{cell}" {about} {cause}.', self.place(table, rows[at]))

    def _twice(self, one: PriceLine, other: PriceLine, subject: str) -> None:
        # A volume of 0 has emptied the last price, so it is the volume that the user can see differ.
        pairs = zip(Quote._fields, one.quote, other.quote, strict=True)
        for column, was, now in sorted(pairs, key=lambda pair: 0 not in pair[1:]):
            if was != now:
                here, there = as_cell(now), as_cell(was)
                self._faults.add(
                    f'{subject} has two prices: {column} is "{here}" here and "{there}" in '
                    f"{self.place(one.table, one.row) or 'another row'}. Keep one of them.",
                    self.place(other.table, other.row),
                )
                return
        self._work.skipped += 1


def _in_calendar(text: str) -> bool:
    return bool(text) and FIRST_YEAR <= int(text[:4]) <= LAST_YEAR


def _day_by_day(rows: list[int], cells: Cells) -> Iterator[PriceChunk]:
    """Each stretch of rows with one date, or all the rows together if the stretches are short."""
    most = len(rows) // SHORTEST_BLOCK
    lengths = [len(list(same)) for _, same in islice(groupby(cells["date"]), most + 1)]
    for start, end in pairwise(accumulate(lengths if len(lengths) <= most else [len(rows)], initial=0)):
        yield rows[start:end], {name: column[start:end] for name, column in cells.items()}

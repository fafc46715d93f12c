"""Rows of prices, checked and gathered by day. There may be millions, so none becomes a model."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import repeat
from typing import NamedTuple

from commands.work import Work
from domain.calendar import FIRST_YEAR, LAST_YEAR
from domain.errors import Faults, Refusal
from domain.events import SecurityId, Source, spell
from domain.trading_day import Column, PricesRecorded, Quote, Quotes

PriceChunk = tuple[list[int], dict[str, list[str]]]
"""Row numbers, and the cells of each column as plain text."""
Lines = dict[SecurityId, str]
"""A day's rows. Each is kept as one line of text, to keep memory low."""
MOST_STRANGERS_NAMED = 10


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


class Line(NamedTuple):
    table: int
    row: int
    quote: Quote

    @staticmethod
    def parse(line: str) -> "Line":
        table, row, *cells = line.split(",")
        return Line(int(table), int(row), Quote(*(Decimal(cell) if cell else None for cell in cells)))

    def text(self) -> str:
        return ",".join(
            "" if value is None else spell(value) for value in (self.table, self.row, *self.quote)
        )


class PriceRows:
    def __init__(self, work: Work, tables: Sequence[PriceTable], faults: Faults) -> None:
        self._work, self._tables, self._faults = work, tables, faults
        self.days: dict[str, Lines] = {}
        self.columns: dict[int, list[str]] = {}
        """Those that each table has."""
        self._holders: dict[str, tuple[str, str, SecurityId]] = {}
        self._latest: dict[int, str] = {}
        """The day of each list of last trades."""
        self._unknown: set[str] = set()
        self._strangers: dict[str, str] = {}
        """In the table being read, the names that no security has ever had, each with its fault."""
        for table in range(len(tables)):
            self._read(table)
            self._report_strangers(self._tables[table])
        self._leave_out_stale_rows()

    def place(self, table: int, row: int) -> str | None:
        return f"{source.file} row {row}" if (source := self._tables[table].source) else None

    def event(self, kind: type[PricesRecorded], day: date, lines: Lines) -> PricesRecorded:
        flat, width = ",".join(lines.values()).split(","), 2 + len(Quote._fields)
        tables, rows, *cells = (flat[column::width] for column in range(width))
        used = {table: at for at, table in enumerate(dict.fromkeys(tables))}
        files = tuple(filter(None, (self._tables[int(table)].source for table in used)))
        traced = len(files) == len(used)
        return kind(
            quotes=Quotes(day, tuple(lines), *map(_column, cells)),
            files=files if traced else (),
            rows=tuple(map(int, rows)) if traced else (),
            file_of_row=tuple(map(used.__getitem__, tables)) if traced and len(used) > 1 else (),
        )

    def _read(self, table: int) -> None:
        days, holders, closed = self.days, self._holders, Counter[str]()
        for rows, cells in self._tables[table].chunks():
            self.columns[table] = [column for column in Quote._fields if column in cells]
            self._check_signs(table, rows, cells)
            if self._tables[table].last_trades:
                self._latest[table] = max([self._latest.get(table, ""), *cells["date"]])
            if "currency" in cells:
                self._check_currencies(table, rows, cells)
            values = (cells.get(column) or repeat("") for column in Quote._fields)
            lines = map(",".join, zip(repeat(str(table)), map(str, rows), *values))
            for row, day, name, line in zip(rows, cells["date"], cells["security"], lines, strict=True):
                of_day = days.get(day)
                if of_day is None and (of_day := self._open_day(table, row, day, name)) is None:
                    closed[day] += 1
                    continue
                held = holders.get(name)
                security = held[2] if held and held[0] <= day < held[1] else self._find(table, row, day, name)
                if security and (first := of_day.setdefault(security, line)) is not line:
                    self._twice(Line.parse(first), Line.parse(line), f"{name} on {day}")
        if closed and self._tables[table].placeholders:
            counted = "1 row for a day" if closed.total() == 1 else f"{closed.total():,} rows for days"
            said = f"skipped {counted} when the exchange was closed"
            self._work.warn(f"{said}, the first on {min(closed)}.", self._tables[table].source)

    def _leave_out_stale_rows(self) -> None:
        """Alone on its day, such a row would start the ledger there, or let that day close on one price."""
        if not self._latest:
            return
        complete = {*self._latest.values(), *map(date.isoformat, self._work.prices.days())}
        left_out = Counter[int]()
        for day in self.days.keys() - complete:
            tables = [int(line.partition(",")[0]) for line in self.days[day].values()]
            if self._latest.keys() >= set(tables):
                left_out.update(tables)
                del self.days[day]
        for table, count in left_out.items():
            self._work.warn(
                f"left out {count:,} row{'s' * (count > 1)} whose last trade was before "
                f"{self._latest[table]}, on a day that has no other prices.",
                self._tables[table].source,
            )

    def _report_strangers(self, table: PriceTable) -> None:
        names, self._strangers = self._strangers, {}
        more = len(names) - MOST_STRANGERS_NAMED
        if names and table.skip_unknown:
            named = ", ".join(list(names)[:MOST_STRANGERS_NAMED]) + f" and {more:,} more" * (more > 0)
            self._work.warn(f"the prices of unlisted securities are left out: {named}.", table.source)
        elif names:
            for fault in list(names.values())[:MOST_STRANGERS_NAMED]:
                self._faults.add(fault)
            if table.placeholders or more > 0:
                self._faults.add(
                    f"{more:,} more of its securities are not known. "
                    * (more > 0)
                    + "List securities in a securities file, or from Euronext's list with `indexledger "
                    "register-securities`, or from your holdings with `indexledger create-index`. "
                    "--skip-unknown leaves their prices out.",
                    table.source,
                )

    def _check_currencies(self, table: int, rows: list[int], cells: dict[str, list[str]]) -> None:
        """Prices are taken to be in the security's own currency, so a row that names another is refused."""
        directory, named = self._work.book.directory, set[str]()
        for row, day, name, currency in zip(
            rows, cells["date"], cells["security"], cells["currency"], strict=True
        ):
            on = date.fromisoformat(day) if day and currency and name not in named else None
            if not (on and (uses := directory.uses(name.upper()))):
                continue
            own = (directory.holder(name.upper(), on) or uses[-1][0]).profile_on(on).currency
            if currency.upper() != own:
                named.add(name)
                self._faults.add(
                    f'currency "{currency}" for {name} on {day} is not {own}, which it is listed in. '
                    "Remove the row, or give the security that currency.",
                    self.place(table, row),
                )

    def _check_signs(self, table: int, rows: list[int], cells: dict[str, list[str]]) -> None:
        for column in self.columns[table]:
            joined = "," + ",".join(cells[column])
            if "-" not in joined and not (column == "last" and ",0" in joined):
                continue
            for at, cell in enumerate(cells[column]):
                if cell.startswith("-") or (column == "last" and cell and not cell.strip("0.")):
                    cause = "is negative" if cell[0] == "-" else "is no price. Leave it empty for no trade"
                    about = f"for {cells['security'][at]} on {cells['date'][at]}"
                    self._faults.add(f'{column} "{cell}" {about} {cause}.', self.place(table, rows[at]))

    def _open_day(self, table: int, row: int, text: str, name: str) -> Lines | None:
        calendar = self._work.book.calendar
        with self._faults.at(self.place(table, row)):
            if not text:
                raise Refusal(f"date is empty for {name}, and must be given.")
            if not FIRST_YEAR <= (day := date.fromisoformat(text)).year <= LAST_YEAR:
                raise Refusal(f'date "{text}" is outside the years {FIRST_YEAR} to {LAST_YEAR}.')
            if calendar.is_open(day):
                return self.days.setdefault(text, {})
            if not self._tables[table].placeholders:
                calendar.require_open(day, f"for {name}, date")
        return None

    def _find(self, table: int, row: int, text: str, name: str) -> SecurityId | None:
        if name in self._strangers:
            return None
        day, directory = date.fromisoformat(text), self._work.book.directory
        try:
            if not name:
                raise Refusal("security is empty, and must be given.")
            constituent = directory.find(name.upper(), day)
        except Refusal as refusal:
            if name and not directory.uses(name.upper()):
                place = self.place(table, row)
                self._strangers[name] = f"{place}: " * bool(place) + f"on {day}, {refusal}"
            elif name not in self._unknown:
                self._unknown.add(name)
                self._faults.add(f"on {day}, {refusal}", self.place(table, row))
            return None
        held = constituent.name_on(day)
        if held.since <= day < held.until:
            self._holders[name] = held.since.isoformat(), held.until.isoformat(), constituent.id
        elif not (constituent.listing.transferred and day < held.since):
            when = (
                f"before its listing on {held.since}"
                if day < held.since
                else f"after it left on {held.until}"
            )
            said = f"{held.ticker} has prices {when}. They are kept, and count in no index."
            self._work.warn(said, self._tables[table].source)
        return constituent.id

    def _twice(self, one: Line, other: Line, subject: str) -> None:
        for column, was, now in zip(Quote._fields, one.quote, other.quote, strict=True):
            if was != now:
                self._faults.add(
                    f'{subject} has two prices: {column} is "{now or ""}" here and "{was or ""}" in '
                    f"{self.place(one.table, one.row) or 'another row'}. Keep one of them.",
                    self.place(other.table, other.row),
                )
                return
        self._work.skipped += 1


def _column(cells: Sequence[str]) -> Column:
    if all(cells):
        return tuple(map(Decimal, cells))
    return tuple(Decimal(cell) if cell else None for cell in cells) if any(cells) else ()

"""Reads a table with a column for each security, index or currency as one with a row for each fact."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from domain.values import Refusal
from infrastructure.files.reader.cells import trim
from infrastructure.files.reader.currencies import Pair, are_per_euro, currency_heading
from infrastructure.files.reader.grid import Batch, Grid, Record
from infrastructure.files.reader.headings import Headings, TimeSeries, headings
from infrastructure.files.reader.layout import AdjustedFor, Layout, ReadOptions, SeveralIndices
from infrastructure.files.reader.matching import Match
from infrastructure.files.reader.recognition import Found
from infrastructure.files.reader.synonyms import key
from infrastructure.files.reader.tickers import BLOOMBERG, DATASTREAM, ticker_in
from infrastructure.files.reader.vendor_formats import NOT_GIVEN, SPLITS, SPLITS_AND_DIVIDENDS, Export
from infrastructure.files.reader.wording import counted, listed, quote

VENDOR = "a table of columns"
_NOT_PRICES = re.compile(
    r"volum|dividend|utbytte|weight|vekt|returns?\b|avkastning|turnover|omsetning|market.?cap|mcap|outstanding",
    re.IGNORECASE,
)
_EMPTY = NOT_GIVEN | {""}


class Stack(NamedTuple):
    """The columns of one subject, and what each of its rows gets beside them."""

    dates: int
    places: dict[str, int]
    constants: dict[str, str]


@dataclass(frozen=True)
class StackedGrid:
    grid: Grid
    found: Headings
    stacks: list[Stack]
    columns: list[str]

    @property
    def delimiter(self) -> str | None:
        return self.grid.delimiter

    def head(self) -> list[Record]:
        return [Record(self.found.rows[-1].row, self.columns)]

    def batches(self, header: Record, after_row: int) -> Iterator[Batch]:
        named = self.found.named
        whole = Record(header.row, ["named"] * named + [""] * (self.found.width - named))
        for batch in self.grid.batches(whole, after_row):
            parts = [self._columns_of(stack, batch) for stack in self.stacks]
            # Day by day, as the ledger takes prices most quickly.
            kept = [(at, columns) for at in range(len(batch.rows)) for filled, columns in parts if filled[at]]
            cells = [[columns[place][at] for at, columns in kept] for place in range(len(self.columns))]
            yield Batch([batch.rows[at] for at, _ in kept], cells, batch.faults)

    def _columns_of(self, stack: Stack, batch: Batch) -> tuple[list[bool], list[list[str]]]:
        own = {
            column: ["" if trim(cell) in _EMPTY else cell for cell in batch.columns[place]]
            for column, place in stack.places.items()
        }
        filled = list(map(any, zip(*own.values(), strict=True)))
        own["date"] = batch.columns[stack.dates]
        return filled, [own.get(c) or [stack.constants.get(c, "")] * len(batch.rows) for c in self.columns]


def side_by_side(
    file: str, grid: Grid, layouts: Sequence[Layout], options: ReadOptions, coded_only: bool
) -> Found | None:
    by_name = {layout.name: layout for layout in layouts}
    if by_name.keys().isdisjoint(("prices", "rates", "levels")) or not (found := headings(grid.head())):
        return None
    names = list(dict.fromkeys(each.name for each in found.series))
    if coded_only and not all(BLOOMBERG.fullmatch(name) or DATASTREAM.fullmatch(name) for name in names):
        return None
    place = f"{file} row {found.rows[-1].row}"
    if 3 * sum(currency_heading(name) is not None for name in names) > 2 * len(names):
        if "quote_currency" not in (layout := by_name.get("rates", layouts[0])).columns:
            return None
        stacks, export = _of_currencies(place, grid, found, options)
    elif "levels" in by_name:
        layout, (stacks, export) = by_name["levels"], _of_indices(place, found, options)
    elif "prices" in by_name and not all(name.lower().endswith(" index") for name in names):
        layout = by_name["prices"]
        stacks, export = _of_securities(place, file, found, layout, options)
    else:
        return None
    given = {"date", *(column for stack in stacks for column in (*stack.places, *stack.constants))}
    stacked = StackedGrid(grid, found, stacks, [column for column in layout.columns if column in given])
    header = stacked.head()[0]
    places = {column: at for at, column in enumerate(stacked.columns)}
    return Found(stacked, Match(layout, header, export, header.row, places), [], [])


def _closes(place: str, series: list[TimeSeries]) -> list[TimeSeries]:
    if not (closes := [each for each in series if each.field == "last"]):
        fields = listed(dict.fromkeys("Adj Close" if s.field == "adjusted" else s.field for s in series))
        raise Refusal(f"{place}: its columns hold {fields}, and no closing prices. Export those.")
    return closes


def _of_securities(
    place: str, file: str, found: Headings, layout: Layout, options: ReadOptions
) -> tuple[list[Stack], Export]:
    fields, closes = {each.field for each in found.series}, _closes(place, found.series)
    titles = [record.cells[0] for record in found.rows[:-1] if not "".join(record.cells[1:]).strip()]
    if fields == {"last"} and (other := _NOT_PRICES.search(" ".join([file, *titles]))):
        raise Refusal(
            f"{place}: it has a column for each security, but {quote(other[0])} in its name or title says "
            "that they are not prices. If they are, rename it."
        )
    tickers = {each.name: ticker for each in closes if (ticker := ticker_in(each.name))}
    if strangers := [quote(each.name) for each in closes if each.name not in tickers]:
        raise Refusal(f"{place}: there is no ticker in {listed(strangers)}. Head each column with one.")
    shared = Counter(ticker.short for ticker in tickers.values())
    names = {
        name: ticker.full if shared[ticker.short] > 1 else ticker.short for name, ticker in tickers.items()
    }
    if options.security and len(names) == 1:
        names, tickers = dict.fromkeys(names, options.security), {}
    stacks = []
    for close in closes:
        beside = (each for each in found.series if (each.dates, each.name) == (close.dates, close.name))
        places = {each.field: each.place for each in beside if each.field in layout.columns}
        stacks.append(Stack(close.dates, places | {"last": close.place}, {"security": names[close.name]}))
    notices = [f"it is read as closing prices, in {counted(len(closes), 'column')} headed by a security."]
    if unknown := sorted(fields - {*layout.columns, "range", "adjusted", "dividends", "splits"}):
        notices.append(f"ignored the columns of {listed(unknown)}.")
    if {"dividends", "splits"} <= fields and "splits" not in layout.columns:
        notices.append("--unadjust restores its raw prices.")
    spellings = {t.short: t.full for t in tickers.values() if shared[t.short] == 1 and t.short != t.full}
    adjusted = _adjusted_for(found, fields, closes)
    return stacks, Export(VENDOR, {}, notices=notices, adjusted_for=adjusted, spellings=spellings)


def _adjusted_for(found: Headings, fields: set[str], closes: list[TimeSeries]) -> tuple[AdjustedFor, ...]:
    corner = [key(record.cells[0]) for record in found.rows]
    if "adjusted" in fields or any(re.search(r"\(P(#.)?\)", each.name) for each in closes):
        return SPLITS
    is_yfinance = (
        {"price", "ticker"} <= set(corner)
        or "splits" in fields
        or "('Close'" in "".join(found.rows[-1].cells)
    )
    return SPLITS_AND_DIVIDENDS if is_yfinance else ()


def _of_indices(place: str, found: Headings, options: ReadOptions) -> tuple[list[Stack], Export]:
    """An index may have several columns, such as one of days and one of months."""
    # The level of a total return index is as good as that of a price index.
    closes = [each for each in found.series if each.field == "RI"] or _closes(place, found.series)
    names = list(dict.fromkeys(each.name for each in closes))
    wanted = key(options.columns.get("level") or options.security or "")
    chosen = [name for name in names if wanted in (key(name), key((ticker_in(name) or [name])[0]))]
    if not (chosen := chosen or (names if len(names) == 1 and "level" not in options.columns else [])):
        raise SeveralIndices(
            f"{place}: it has the levels of {listed(map(quote, names))}. Choose with --map level=HEADER."
        )
    stacks = [Stack(each.dates, {"level": each.place}, {}) for each in closes if each.name == chosen[0]]
    return stacks, Export(VENDOR, {}, notices=[f"the levels of {quote(chosen[0])} are read."])


def _of_currencies(
    place: str, grid: Grid, found: Headings, options: ReadOptions
) -> tuple[list[Stack], Export]:
    own = options.market.currency
    pairs = {each: currency_heading(each.name) or Pair(each.name) for each in _closes(place, found.series)}
    below = [record.cells for record in grid.head() if record.row > found.rows[-1].row]
    samples = {
        pair.base: sample / int(pair.units or 1)
        for each, pair in pairs.items()
        if not pair.quote and (sample := _first_number(below, each.place))
    }
    if (per_euro := are_per_euro(samples, own) if samples else False) is None:
        raise Refusal(
            f"{place}: it has a column for each currency, but they are neither the ECB's, for one euro and "
            f"with a column for {own}, nor clearly in {own} for one unit. Head each with its pair and units, "
            f"such as USD/{own} or 100 SEK/{own}."
        )
    stacks = []
    for each, pair in pairs.items():
        base, quoted = ("EUR", pair.base) if per_euro and not pair.quote else (pair.base, pair.quote or own)
        constants = {"currency": base, "quote_currency": quoted, "units": pair.units}
        stacks += [Stack(each.dates, {"rate": each.place}, constants)] * (base != quoted)
    said = "each currency for one euro, as the ECB gives them" if per_euro else "exchange rates"
    return stacks, Export(VENDOR, {}, notices=[f"its columns are read as {said}."])


def _first_number(rows: list[list[str]], place: int) -> float | None:
    for cells in rows:
        if place < len(cells) and re.fullmatch(r"\d+([.,]\d+)?", cell := trim(cells[place])):
            return float(cell.replace(",", "."))
    return None

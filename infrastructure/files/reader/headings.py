"""Reads the headings above a table that has a column for each security, index or currency."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from infrastructure.files.reader.cells import Unreadable, trim
from infrastructure.files.reader.currencies import CURRENCIES, currency_heading
from infrastructure.files.reader.dates import ORDERS, SERIAL, read_date
from infrastructure.files.reader.grid import Record
from infrastructure.files.reader.synonyms import CLOSE, SYNONYMS, key, keys
from infrastructure.files.reader.tickers import BLOOMBERG, DATASTREAM, is_written_as_ticker
from infrastructure.files.reader.vendor_formats import NOT_GIVEN

MOST_HEADING_ROWS = 8
FIELDS = {
    header: column
    for column, headers in {
        **{column: f"{column}, {SYNONYMS[column]}" for column in ("bid", "ask", "volume", "turnover")},
        "last": f"last, price, kurs, {CLOSE}, px close, px official close",
        "vwap": "vwap, eqy weighted avg px",
        "dividends": "dividends",
        "splits": "stock splits",
        "adjusted": "adj close",
        "range": "open, high, low, px open, px high, px low, capital gains",
    }.items()
    for header in keys(headers)
}
_DATATYPES = {"P": "last", "P#S": "last", "P#T": "last", "UP": "last", "UP#S": "last", "PI": "last"}
"""Datastream's codes for a price."""
_OURS = {*SYNONYMS, *(name for names in SYNONYMS.values() for name in keys(names))}
_NO_NAMES = {*map(key, _OURS), *FIELDS, *keys("id, weight, vekt, return, change, total, sum, note, unit, px")}
_DATES = keys(f"date, {SYNONYMS['date']}, datum, data, time period")
_ABOVE_DATES = (
    *_DATES,
    "",
    *keys("name, code, ticker, symbol, security, currency, price, index, time, attributes, symbols"),
)
_MNEMONIC = re.compile(r"[A-Z]{2,}(_[A-Z0-9]{2,})+")
_FIGURE = re.compile(r"[-+]?\d[\d\s.,'eE+%-]*")
_PAIR = re.compile(r"\('(.*)', '(.*)'\)")
"""How pandas names a column that has two headings, when it saves Parquet."""


class TimeSeries(NamedTuple):
    dates: int
    """The column of its dates."""
    place: int
    name: str
    field: str
    """One of `FIELDS`' columns, or else the vendor's own word for something that we do not read."""


class Headings(NamedTuple):
    rows: list[Record]
    series: list[TimeSeries]
    width: int
    named: int
    """As far as the last column that has a heading, or takes one from its left."""


def is_date(cell: str) -> bool:
    for order in ORDERS if 6 <= len(cell) <= 40 else ():
        try:
            return bool(read_date(trim(cell), order, False, "UTC"))
        except Unreadable as problem:
            if "either day" in str(problem):
                return True
    return False


def headings(head: list[Record]) -> Headings | None:
    """None unless every column of figures has a name that can be a ticker or a vendor's code."""
    first = next((at for at, record in enumerate(head) if _is_data(record)), 0)
    if not first:
        return None
    rows, width = (
        head[max(0, first - MOST_HEADING_ROWS) : first],
        max(len(r.cells) for r in head[first - 1 :]),
    )
    table = [[trim(cell) for cell in (record.cells + [""] * width)[:width]] for record in rows]
    if any(map(_PAIR.fullmatch, table[-1])):
        pairs = [_PAIR.fullmatch(cell) or ("", "", cell) for cell in table.pop()]
        table += [[pair[1] for pair in pairs], [pair[2] for pair in pairs]]
    dated = [
        at
        for at, cell in enumerate((head[first].cells + [""] * width)[:width])
        if key(table[-1][at]) in _DATES or (is_date(cell) and not (at and cell.strip().isdigit()))
    ]
    if not dated or not all(key(table[-1][at]) in _ABOVE_DATES or _is_coded(table[-1][at]) for at in dated):
        return None
    said = (r.cells[at + 1] for r in head[:first] for at, c in enumerate(r.cells[:-1]) if key(c) == "field")
    usual = next((FIELDS.get(key(field), field) for field in said if field.strip()), "last")
    filled = {at for r in head[first:] for at, cell in enumerate(r.cells) if cell.strip()}
    table = [row for row in table if row is table[-1] or _may_hold_names(row, dated)]
    named = max(at for row in table for at, cell in enumerate(row, 1) if cell or at == 1)
    series = list(_series(table, dated, filled, usual))
    # A last column of remarks has neither a ticker above it nor figures in it.
    figures = {at for r in head[first:] for at, cell in enumerate(r.cells) if _FIGURE.fullmatch(trim(cell))}
    while series and not (series[-1].name or series[-1].place in figures):
        if key(table[-1][series.pop().place]) in keys(f"security, name, currency, {SYNONYMS['security']}"):
            return None
    is_whole = series and all(each.name for each in series) and min(filled) >= dated[0]
    return Headings(rows, series, width, max(named, series[-1].place + 1)) if is_whole else None


def _may_hold_names(row: list[str], dated: list[int]) -> bool:
    """A row such as `Period, D` is a setting of the export, and D no ticker."""
    label = key(row[dated[0]])
    is_alone = not any(cell for at, cell in enumerate(row) if at not in dated)
    return is_alone or _is_coded(row[dated[0]]) or (label in _ABOVE_DATES and label != "currency")


def _is_data(record: Record) -> bool:
    cells = [trim(cell) for cell in record.cells]
    at = next((at for at, cell in enumerate(cells) if cell), 0)
    is_dated = is_date(cells[at]) or bool(SERIAL.fullmatch(cells[at]))  # The column refuses a serial number.
    return at + 1 < len(cells) and is_dated and not is_date(cells[at + 1])


def _series(table: list[list[str]], dated: list[int], filled: set[int], usual: str) -> Iterator[TimeSeries]:
    places = [at for at in range(dated[0], len(table[0])) if at not in dated]
    of_fields = [row for row in table if _mostly_fields([row[at] for at in places if row[at]])]
    of_names = [row for row in reversed(table) if not any(row is other for other in of_fields)]
    of_names = [row for row in of_names if len(of_names) == 1 or not _is_one_currency(row, places)]
    name = field = ""
    for at in range(dated[0], len(table[0])):
        labels = [row[at] for row in of_names if row[at]]
        own = next(filter(_is_coded, labels), "") or next(filter(_is_name(of_names, places), labels), "")
        if at in dated:
            name, field = own, ""
        elif (at in filled or own) and "#ERROR" not in labels:
            # A heading over several columns stands only above the first of them.
            name = own or (name if not labels and (of_fields or at - 1 in dated) else "")
            field = next((row[at] for row in reversed(of_fields) if row[at]), field)
            if datatype := DATASTREAM.fullmatch(name):
                yield TimeSeries(_before(dated, at), at, name, _DATATYPES.get(datatype[2], datatype[2]))
            else:
                yield TimeSeries(
                    _before(dated, at), at, name, FIELDS.get(key(field), field) if field else usual
                )


def _before(dated: list[int], at: int) -> int:
    return max(place for place in dated if place < at)


def _mostly_fields(cells: list[str]) -> bool:
    return 2 * sum(key(cell) in FIELDS or bool(_MNEMONIC.fullmatch(cell)) for cell in cells) > len(cells)


def _is_one_currency(row: list[str], places: list[int]) -> bool:
    cells = [row[at] for at in places if row[at]]
    return len(cells) > 1 and len(set(cells)) == 1 and cells[0] in CURRENCIES


def _is_coded(label: str) -> bool:
    return bool(BLOOMBERG.fullmatch(label) or DATASTREAM.fullmatch(label)) and label not in NOT_GIVEN


def _is_name(rows: list[list[str]], places: list[int]) -> Callable[[str], bool]:
    """LOW is a ticker among many others, and the word for a column among few."""
    cells = [row[at] for row in rows for at in places if row[at]]
    are_few = 3 * sum(key(cell) in _NO_NAMES for cell in cells) <= len(cells)

    def is_name(label: str) -> bool:
        if key(label) in _NO_NAMES and not (are_few and label.isupper()):
            return False
        return is_written_as_ticker(label) or currency_heading(label) is not None

    return is_name

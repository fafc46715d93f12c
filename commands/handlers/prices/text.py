"""A day's rows of prices between the file and the log. They stay text, as both have them.

Numbers would take several times the memory, and making them and spelling them again a third of the time.
"""

import re
from array import array
from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import repeat
from typing import NamedTuple, cast

import msgspec

from domain.trading_day.quotes import Column, Quote, Quotes
from domain.values import SecurityId, as_cell

Lines = dict[SecurityId, str]
"""Rows that come one at a time, each as the text of a `Line`."""

_VOLUME, _TRADES = map(Quote._fields.index, ("volume", "trades"))
_ZERO = re.compile(r",0[0.]*,")


class PriceLine(NamedTuple):
    table: int
    row: int
    quote: Quote

    @staticmethod
    def parse(line: str) -> "PriceLine":
        table, row, *cells = line.split(",")
        return PriceLine(int(table), int(row), Quote(*_numbers(cells)))

    def text(self) -> str:
        return ",".join(map(as_cell, (self.table, self.row, *self.quote)))


class Block(NamedTuple):
    """Rows that come together, in columns."""

    securities: tuple[SecurityId, ...]
    tables: "array[int]"
    rows: "array[int]"
    columns: tuple[str, ...]
    """For each field of a `Quote`, its cells with commas between them."""

    @staticmethod
    def of_cells(
        securities: Sequence[SecurityId], table: int, rows: list[int], cells: Mapping[str, list[str]]
    ) -> "Block":
        empty = "," * (len(rows) - 1)
        columns = tuple(",".join(cells[name]) if name in cells else empty for name in Quote._fields)
        return Block(tuple(securities), array("I", [table]) * len(rows), array("I", rows), columns)

    @staticmethod
    def of_lines(lines: Lines) -> "Block":
        flat, width = ",".join(lines.values()).split(","), 2 + len(Quote._fields)
        tables, rows, *cells = (flat[column::width] for column in range(width))
        places = array("I", map(int, tables)), array("I", map(int, rows))
        return Block(tuple(lines), *places, tuple(map(",".join, cells)))

    def lines(self) -> Lines:
        cells = (column.split(",") for column in self.columns)
        rows = zip(map(str, self.tables), map(str, self.rows), *cells, strict=True)
        return dict(zip(self.securities, map(",".join, rows), strict=True))

    def followed_by(self, other: "Block") -> "Block":
        columns = tuple(map(",".join, zip(self.columns, other.columns, strict=True)))
        places = self.tables + other.tables, self.rows + other.rows
        return Block(self.securities + other.securities, *places, columns)

    def lasts(self) -> list[str]:
        return self.columns[0].split(",")

    def may_be_padded(self) -> bool:
        """Whether a volume or a number of trades begins with 0."""
        return any(text[:1] == "0" or ",0" in text for text in (self.columns[_VOLUME], self.columns[_TRADES]))

    def is_sound(self) -> bool:
        """No security comes twice, no number is negative, and no last price is zero."""
        return (
            len(set(self.securities)) == len(self.securities)
            and not any("-" in column for column in self.columns)
            and not _ZERO.search(f",{self.columns[0]},")
        )

    def quotes(self, day: date) -> Quotes:
        columns = (_numbers(text.split(",")) if self._is_filled(text) else () for text in self.columns)
        return Quotes(day, self.securities, *columns)

    def sealed_quotes(self, day: date) -> Quotes:
        """Stored just as `quotes` are, but the columns are JSON already. They can be stored, and not read."""
        columns = (cast(Column, _json(text)) if self._is_filled(text) else () for text in self.columns)
        return Quotes(day, self.securities, *columns)

    def _is_filled(self, column: str) -> bool:
        return len(column) >= len(self.securities)


def lines_of(table: int, rows: list[int], cells: Mapping[str, list[str]]) -> list[str]:
    columns = (cells.get(name) or repeat("") for name in Quote._fields)
    return list(map(",".join, zip(repeat(str(table)), map(str, rows), *columns)))


def _numbers(cells: Sequence[str]) -> Column:
    return tuple(Decimal(cell) if cell else None for cell in cells)


def _json(column: str) -> msgspec.Raw:
    text = column.encode()
    # A Decimal spells what is below a millionth with an exponent, and refuses what is no number.
    if b".000000" in text or text.translate(None, b"0123456789.,"):
        return msgspec.Raw(msgspec.json.encode(_numbers(column.split(","))))
    return msgspec.Raw((b'["%b"]' % text.replace(b",", b'","')).replace(b'""', b"null"))

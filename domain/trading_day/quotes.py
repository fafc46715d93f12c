"""A day's prices, by security and in columns."""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from itertools import compress
from typing import NamedTuple

from domain.events import Record, SecurityId

Column = tuple[Decimal | None, ...]


class Quote(NamedTuple):
    """One security's prices on one day, in the currency that it is quoted in."""

    last: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    vwap: Decimal | None = None
    volume: Decimal | None = None
    turnover: Decimal | None = None
    trades: Decimal | None = None


class Quotes(Record, frozen=True):
    """A day's prices, in columns beside `securities`. A column with no value at all is left empty."""

    day: date
    securities: tuple[SecurityId, ...] = ()
    last: Column = ()
    bid: Column = ()
    ask: Column = ()
    vwap: Column = ()
    volume: Column = ()
    turnover: Column = ()
    trades: Column = ()

    @staticmethod
    def of(day: date, rows: dict[SecurityId, Quote]) -> Quotes:
        columns = zip(*rows.values(), strict=True)
        given = (column if any(value is not None for value in column) else () for column in columns)
        return Quotes(day, tuple(rows), *given)

    def by_security(self) -> dict[SecurityId, Quote]:
        nothing = (None,) * len(self.securities)
        columns = (getattr(self, name) or nothing for name in Quote._fields)
        return dict(zip(self.securities, map(Quote, *columns), strict=True))

    def traded(self) -> set[SecurityId]:
        return set(compress(self.securities, self.last))


class Activity(Record, frozen=True, forbid_unknown_fields=False):
    """The part of a day's `Quotes` by which trading is measured. It can be decoded without the rest."""

    day: date
    securities: tuple[SecurityId, ...] = ()
    last: tuple[object, ...] = ()
    """Only whether there is one counts, so it is not made a number."""
    turnover: Column = ()
    trades: Column = ()

    @staticmethod
    def of(quotes: Quotes) -> Activity:
        traded = tuple(map(bool, quotes.last))
        return Activity(quotes.day, quotes.securities, traded, quotes.turnover, quotes.trades)

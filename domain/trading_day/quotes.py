"""A day's prices, by security and in columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import compress, repeat
from typing import NamedTuple

from domain.values import Record, SecurityId

Column = tuple[Decimal | None, ...]
BidAndAsk = tuple[SecurityId, Decimal | None, Decimal | None]


class Quote(NamedTuple):
    """One security's prices on one day, in the currency that it is quoted in."""

    last: Decimal | None = None
    bid: Decimal | None = None
    ask: Decimal | None = None
    vwap: Decimal | None = None
    volume: Decimal | None = None
    turnover: Decimal | None = None
    trades: Decimal | None = None


class Prices(Record, frozen=True):
    """What the calculation needs of a day's `Quotes`."""

    day: date
    securities: tuple[SecurityId, ...] = ()
    last: Column = ()
    bid: Column = ()
    ask: Column = ()
    vwap: Column = ()

    def traded(self) -> set[SecurityId]:
        return set(compress(self.securities, self.last))

    def contending(self) -> Iterable[BidAndAsk]:
        """The quotes that may replace a price. One that is left out has the last price between its sides."""
        if not (self.bid or self.ask):
            return ()
        return zip(self.securities, self.bid or repeat(None), self.ask or repeat(None), strict=False)


class Quotes(Prices, frozen=True):
    """A day's prices, in columns beside `securities`. A column with no value at all is left empty."""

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


class Activity(NamedTuple):
    """What reviews need of a day's `Quotes`. Whole numbers may be `int`, which is as exact and lighter."""

    day: date
    securities: Sequence[SecurityId]
    traded: Sequence[bool]
    turnover: Sequence[Decimal | int | None]
    trades: Sequence[Decimal | int | None]

    @staticmethod
    def of(quotes: Quotes) -> Activity:
        return Activity(
            quotes.day, quotes.securities, tuple(map(bool, quotes.last)), quotes.turnover, quotes.trades
        )

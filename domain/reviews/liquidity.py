"""How much each security has traded over a window of months."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import repeat
from typing import TypeVar

from domain.book import Book
from domain.calculation.state import Market
from domain.trading_day.quotes import Activity
from domain.values import ONE, ZERO, Refusal, SecurityId, month_start

Cell = TypeVar("Cell")
Amount = Decimal | int


class TooLittleData(Refusal):
    """A rule would give an empty or an arbitrary result."""


History = Callable[[date, date], Sequence[Activity]]
"""The activity of each day with prices, from one date through another."""


class Window:
    """Whole calendar months that end at `last`. A part month at the end counts as a month."""

    def __init__(self, book: Book, market: Market, history: History, last: date, months: int) -> None:
        self._book, self._market = book, market
        self._activity = history(month_start(last, 1 - months), last)
        self.days = [activity.day for activity in self._activity]
        self._ordered_turnovers: dict[SecurityId, list[Amount]] = {}

    def turnover(self, security: SecurityId, top_days_dropped: int = 0) -> Decimal:
        if (daily := self._ordered_turnovers.get(security)) is None:
            days = self._shared_turnovers.get(security) or self._own_turnovers(security)
            daily = self._ordered_turnovers[security] = sorted(filter(None, days))
        return Decimal(sum(daily[: max(0, len(daily) - top_days_dropped)]))

    def own_turnover(self, security: SecurityId) -> Decimal:
        return Decimal(sum(filter(None, self._own_turnovers(security))))

    def trades(self, security: SecurityId) -> Decimal:
        return Decimal(sum(filter(None, self._counted(self._trades, security))))

    def days_listed(self, security: SecurityId) -> int:
        listing = self._book.constituents[security].listing
        first = bisect_left(self.days, listing.listed_on)
        if listing.transferred and True in (traded := self._traded(security)):
            first = min(first, traded.index(True))
        return len(self.days) - first

    def traded_since_listing(self, security: SecurityId) -> Decimal:
        listed = self.days_listed(security)
        return Decimal(self._traded(security).count(True)) / listed if listed else ZERO

    def traded_of_all_days(self, security: SecurityId) -> Decimal:
        """A.2.3.2(2). A spin-off also inherits the days on which its parent traded."""
        return Decimal(self._traded_with_parents(security).count(True)) / len(self.days)

    def _traded(self, security: SecurityId) -> Sequence[bool | None]:
        return self._counted(self._days_traded, security)

    def _traded_with_parents(self, security: SecurityId) -> list[bool | None]:
        traded = list(self._traded(security))
        for spin_off in self._market.spin_offs:
            if spin_off.child == security and (before := bisect_left(self.days, spin_off.ex_date)):
                traded[:before] = self._traded_with_parents(spin_off.parent)[:before]
        return traded

    @cached_property
    def _days_traded(self) -> dict[SecurityId, tuple[bool | None, ...]]:
        return self._by_security(day.traded for day in self._activity)

    @cached_property
    def _turnover(self) -> dict[SecurityId, tuple[Amount | None, ...]]:
        return self._by_security(day.turnover for day in self._activity)

    @cached_property
    def _trades(self) -> dict[SecurityId, tuple[Amount | None, ...]]:
        return self._by_security(day.trades for day in self._activity)

    def _by_security(self, columns: Iterable[Sequence[Cell]]) -> dict[SecurityId, tuple[Cell | None, ...]]:
        """Turns one column of each day into one series for each security."""
        securities = tuple(self._market.counts)
        rows: list[Iterable[Cell | None]] = [
            column
            if column and day.securities == securities
            else map(dict(zip(day.securities, column, strict=False)).get, securities)
            for day, column in zip(self._activity, columns, strict=True)
        ]
        return dict(zip(securities, zip(*rows, strict=True) if rows else repeat(()), strict=False))

    def _counted(
        self, series: dict[SecurityId, tuple[Cell | None, ...]], security: SecurityId
    ) -> Sequence[Cell | None]:
        """Its series, with None where the security was not yet listed or was suspended."""
        constituent = self._book.constituents[security]
        if not (constituent.suspensions or bisect_left(self.days, constituent.listing.listed_on)):
            return series[security]
        counted = list(series[security])
        unlisted = [] if constituent.listing.transferred else [(date.min, constituent.listing.listed_on)]
        for since, until in (*unlisted, *constituent.suspensions):
            first, end = bisect_left(self.days, since), bisect_left(self.days, until)
            counted[first:end] = [None] * (end - first)
        return counted

    def _own_turnovers(self, security: SecurityId) -> Sequence[Amount | None]:
        """Day by day, in the ledger's currency."""
        daily = self._counted(self._turnover, security)
        if security not in self._book.quoted_abroad:
            return daily
        return [each and each * self._rate(security, day) for day, each in zip(self.days, daily, strict=True)]

    def _rate(self, security: SecurityId, day: date) -> Decimal:
        currency = self._book.constituents[security].profile_on(day).currency
        if rate := ONE if currency == self._book.currency else self._book.rates.get((currency, day)):
            return rate
        raise TooLittleData(
            f"there is no {currency} rate for {day}, "
            f"to convert the turnover of {self._book.ticker(security, day)}"
        )

    @cached_property
    def _shared_turnovers(self) -> dict[SecurityId, list[Amount]]:
        """IM 4.7.3: the days of parents and spin-offs, once each child has its part of the parent's past."""
        daily: dict[SecurityId, list[Amount]] = {}
        for spin_off in self._market.spin_offs:
            if before := bisect_left(self.days, spin_off.ex_date):
                parent, child = (
                    daily.setdefault(each, [amount or 0 for amount in self._own_turnovers(each)])
                    for each in (spin_off.parent, spin_off.child)
                )
                kept = ONE if spin_off.turnover_kept is None else spin_off.turnover_kept
                for day in range(before):
                    parent[day], child[day] = parent[day] * kept, child[day] + parent[day] * (ONE - kept)
        return daily

"""How much each security has traded over a window of months."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from domain.calculation.state import Market
from domain.calendar import month_start
from domain.errors import Refusal
from domain.events import SecurityId
from domain.numbers import ONE, ZERO
from domain.security import NOK
from domain.trading_day import Quotes

if TYPE_CHECKING:
    from domain.book import Book


class TooLittleData(Refusal):
    """A rule would give an empty or an arbitrary result."""


class Activity(NamedTuple):
    """One day's trading."""

    day: date
    traded: set[SecurityId]
    turnover: dict[SecurityId, Decimal | None]
    trades: dict[SecurityId, Decimal | None]

    @staticmethod
    def of(quotes: Quotes) -> Activity:
        columns = (
            dict(zip(quotes.securities, each, strict=False)) for each in (quotes.turnover, quotes.trades)
        )
        return Activity(quotes.day, quotes.traded(), *columns)


History = Callable[[date, date], Sequence[Activity]]
"""The activity of each day with prices, from one date through another."""


class Window:
    """Whole calendar months that end at `last`. A part month at the end counts as a month."""

    def __init__(self, book: Book, market: Market, history: History, last: date, months: int) -> None:
        self._book, self._market = book, market
        self._activity = history(month_start(last, 1 - months), last)
        self.days = [activity.day for activity in self._activity]
        self._days_traded: dict[SecurityId, list[bool]] = {}

    def turnover(self, security: SecurityId, top_days_dropped: int = 0) -> Decimal:
        daily = self._turnovers[security]
        return sum(daily[: max(0, len(daily) - top_days_dropped)], ZERO)

    def own_turnover(self, security: SecurityId) -> Decimal:
        return sum(self._own_turnovers(security), ZERO)

    def trades(self, security: SecurityId) -> Decimal:
        return sum([day.trades.get(security) or ZERO for day in self._counted(security) if day], ZERO)

    def days_listed(self, security: SecurityId) -> int:
        listing = self._book.constituents[security].listing
        first = bisect_left(self.days, listing.listed_on)
        if listing.transferred and True in (traded := self._traded(security)):
            first = min(first, traded.index(True))
        return len(self.days) - first

    def traded_since_listing(self, security: SecurityId) -> Decimal:
        listed = self.days_listed(security)
        return Decimal(sum(self._traded(security))) / listed if listed else ZERO

    def traded_of_all_days(self, security: SecurityId) -> Decimal:
        """A.2.3.2(2). A spin-off also inherits the days on which its parent traded."""
        return Decimal(sum(self._traded_with_parents(security))) / len(self.days)

    def _traded(self, security: SecurityId) -> list[bool]:
        if security not in self._days_traded:
            counted = self._counted(security)
            self._days_traded[security] = [day is not None and security in day.traded for day in counted]
        return self._days_traded[security].copy()

    def _traded_with_parents(self, security: SecurityId) -> list[bool]:
        traded = self._traded(security)
        for spin_off in self._market.spin_offs:
            if spin_off.child == security and (before := bisect_left(self.days, spin_off.ex_date)):
                traded[:before] = self._traded_with_parents(spin_off.parent)[:before]
        return traded

    def _counted(self, security: SecurityId) -> list[Activity | None]:
        """Each day's activity, or None where the security was not yet listed or was suspended."""
        constituent = self._book.constituents[security]
        counted: list[Activity | None] = list(self._activity)
        unlisted = [] if constituent.listing.transferred else [(date.min, constituent.listing.listed_on)]
        for since, until in (*unlisted, *constituent.suspensions()):
            first, end = bisect_left(self.days, since), bisect_left(self.days, until)
            counted[first:end] = [None] * (end - first)
        return counted

    def _own_turnovers(self, security: SecurityId) -> list[Decimal]:
        """Day by day, in NOK."""
        daily = [(day and day.turnover.get(security)) or ZERO for day in self._counted(security)]
        if security not in self._book.quoted_abroad:
            return daily
        return [each and each * self._rate(security, day) for day, each in zip(self.days, daily, strict=True)]

    def _rate(self, security: SecurityId, day: date) -> Decimal:
        currency = self._book.constituents[security].profile_on(day).currency
        if rate := ONE if currency == NOK else self._book.rates.get((currency, day)):
            return rate
        raise TooLittleData(
            f"there is no {currency} rate for {day}, "
            f"to convert the turnover of {self._book.ticker(security, day)}"
        )

    @cached_property
    def _turnovers(self) -> dict[SecurityId, list[Decimal]]:
        """Each one's days, the lowest first. IM 4.7.3: a spin-off takes its part of the parent's past."""
        daily = {security: self._own_turnovers(security) for security in self._market.counts}
        for spin_off in self._market.spin_offs:
            parent, child = daily[spin_off.parent], daily[spin_off.child]
            kept = ONE if spin_off.turnover_kept is None else spin_off.turnover_kept
            for day in range(bisect_left(self.days, spin_off.ex_date)):
                parent[day], child[day] = parent[day] * kept, child[day] + parent[day] * (ONE - kept)
        return {security: sorted(turnovers) for security, turnovers in daily.items()}

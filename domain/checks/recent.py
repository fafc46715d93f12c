"""The last trades of the days before the one that is checked. They are read only when a check asks."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import cached_property
from itertools import compress, islice
from typing import cast

from domain.trading_day.quotes import Prices, Quotes
from domain.values import DAY, Amounts

Read = Callable[[date, date], Iterable[Quotes]]


class PricedDay:
    def __init__(self, prices: Prices) -> None:
        self.date, self.securities, self._last = prices.day, prices.securities, prices.last

    @cached_property
    def lasts(self) -> Amounts:
        """Of those that traded."""
        pairs = zip(self.securities, self._last, strict=False)
        return cast(Amounts, dict(pairs if all(self._last) else compress(pairs, self._last)))

    # On most days these two settle a check, and `lasts` is never made.

    def all_traded(self) -> bool:
        return bool(self._last) and all(self._last)

    def shares_a_trade_with(self, other: "PricedDay", among_first: int) -> bool:
        trades = compress(zip(self.securities, self._last, strict=False), self._last)
        for security, last in islice(trades, among_first) if other._last else ():
            if security in other.securities and other._last[other.securities.index(security)] == last:
                return True
        return False


class RecentDays:
    """Only days with prices count. What it gives does not depend on the day at which checking began."""

    def __init__(self, read: Read, first_day: date, start: date) -> None:
        self._read, self._first_day, self._known_from = read, first_day, start
        self._days: list[PricedDay] = []
        self._most_asked = 1

    def add(self, day: PricedDay) -> None:
        if day.securities:
            self._days.insert(0, day)
            if len(self._days) > self._most_asked:
                del self._days[self._most_asked :]
                self._known_from = self._days[-1].date

    def back(self, count: int) -> list[PricedDay]:
        """Up to so many days, the latest first."""
        self._most_asked = max(self._most_asked, count)
        if len(self._days) >= count:
            return self._days[:count]
        span = timedelta((count - len(self._days)) * 3 // 2 + 4)
        while len(self._days) < count and self._known_from > self._first_day:
            first = self._known_from - min(span, self._known_from - self._first_day)
            earlier = [PricedDay(each) for each in self._read(first, self._known_from - DAY)]
            self._days += [each for each in reversed(earlier) if each.securities]
            self._known_from, span = first, span * 2
        return self._days[:count]

    def in_full(self, day: date) -> Quotes:
        return next(iter(self._read(day, day)), Quotes(day))

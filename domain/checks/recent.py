"""The last trades of the days before the one that is checked. They are read only when a check asks."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta
from functools import cached_property
from itertools import compress
from typing import cast

from domain.trading_day.quotes import Prices, Quotes
from domain.values import DAY, Amounts

MOST_DAYS = 120
Read = Callable[[date, date], Iterable[Quotes]]


class PricedDay:
    def __init__(self, prices: Prices) -> None:
        self.date, self.securities, self._last = prices.day, prices.securities, prices.last

    @cached_property
    def lasts(self) -> Amounts:
        """Of those that traded."""
        pairs = zip(self.securities, self._last, strict=False)
        return cast(Amounts, dict(pairs if all(self._last) else compress(pairs, self._last)))


class RecentDays:
    """Only days with prices count. What it gives does not depend on the day at which checking began."""

    def __init__(self, read: Read, first_day: date, start: date) -> None:
        self._read, self._first_day, self._known_from = read, first_day, start
        self._days: list[PricedDay] = []

    def add(self, day: PricedDay) -> None:
        if day.securities:
            self._days.insert(0, day)
            del self._days[MOST_DAYS:]

    def back(self, count: int) -> list[PricedDay]:
        """Up to so many days, the latest first."""
        span = timedelta((count - len(self._days)) * 3 // 2 + 4)
        while len(self._days) < min(count, MOST_DAYS) and self._known_from > self._first_day:
            first = self._known_from - min(span, self._known_from - self._first_day)
            earlier = [PricedDay(each) for each in self._read(first, self._known_from - DAY)]
            self._days += [each for each in reversed(earlier) if each.securities]
            self._known_from, span = first, span * 2
        return self._days[: min(count, MOST_DAYS)]

    def in_full(self, day: date) -> Quotes:
        return next(iter(self._read(day, day)), Quotes(day))

"""Which series a listing table calls for (A.2.1.17)."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Literal

from domain.derivative_series.terms import Underlying
from domain.values import Calendar, Record, month_start, tidy

Product = Literal["options", "forward", "future"]
EACH_SIDE = 3
MOST_IN_A_DAY = 10
"""On one side, for one expiry: a mistyped price must not list a thousand series."""


class ListingTable(Record, frozen=True, kw_only=True):
    """One underlying's row in the listing table. Lifetimes are in months."""

    underlying: Underlying
    effective_date: date
    strike_intervals: dict[Decimal, Decimal]
    """The interval, by the strike from which it holds."""
    monthly_lifetime: int
    quarterly_lifetime: int
    half_yearly_lifetime: int
    products: tuple[Product, ...]
    contract_size: Decimal
    whole_dividend: bool

    def expiries(self, day: date, calendar: Calendar) -> Iterator[date]:
        """A month with a lifetime of three is listed from the day after the expiry three months before it."""
        first = month_start(day, 0 if day <= calendar.expiry(day) else 1)
        lifetimes = {1: self.monthly_lifetime, 3: self.quarterly_lifetime, 6: self.half_yearly_lifetime}
        for ahead in range(max(lifetimes.values())):
            month = month_start(first, ahead)
            if any(month.month % cycle == 0 and ahead < lifetime for cycle, lifetime in lifetimes.items()):
                yield calendar.expiry(month)

    def above(self, price: Decimal) -> Decimal:
        """Strikes are the multiples of the interval that holds there, and the bounds themselves."""
        interval = self.strike_intervals[max(bound for bound in self.strike_intervals if bound <= price)]
        multiple = ((price / interval).to_integral_value(ROUND_FLOOR) + 1) * interval
        return tidy(min([multiple, *(bound for bound in self.strike_intervals if bound > price)]))

    def below(self, price: Decimal) -> Decimal:
        """0 if there is no strike below."""
        bound = max((bound for bound in self.strike_intervals if bound < price), default=price)
        interval = self.strike_intervals[bound]
        return tidy(max(bound, ((price / interval).to_integral_value(ROUND_CEILING) - 1) * interval))

    def strikes(self, close: Decimal, listed: Collection[Decimal]) -> list[Decimal]:
        """An expiry has seven at first, and more when the close passes the third highest or lowest."""
        strikes = sorted(listed)
        if len(strikes) <= 2 * EACH_SIDE:
            low = self.below(high := self.above(close))
            around = [low if low and close - low < high - close else high]
            for _ in range(EACH_SIDE):
                around = [self.below(around[0]), *around, self.above(around[-1])]
            return sorted({*strikes, *filter(None, around)})
        for _ in range(MOST_IN_A_DAY):
            if close > strikes[-EACH_SIDE]:
                strikes.append(self.above(strikes[-1]))
            elif close < strikes[EACH_SIDE - 1] and (lower := self.below(strikes[0])):
                strikes.insert(0, lower)
        return strikes

"""Theoretical values after a takeover (A.2.2.13(3)). Rates are continuous, and times are in years."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from domain.derivative_series.steps import Blocked
from domain.values import ONE, ZERO, percent

LOWEST_VOLATILITY, HIGHEST_VOLATILITY = Decimal("0.01"), Decimal(5)
_CLOSE_ENOUGH, _MOST_TRIES = Decimal("1e-8"), 100


class Assumptions(NamedTuple):
    """A share's price now, and what is expected until a contract expires."""

    price: Decimal
    rate: Decimal
    years: Decimal
    dividends: Sequence[tuple[Decimal, Decimal]] = ()
    """Each with its time."""

    def dividends_after(self, time: Decimal) -> Decimal:
        """What those still to come are worth at `time`."""
        coming = ((when, amount) for when, amount in self.dividends if time < when <= self.years)
        return sum((amount * (self.rate * (time - when)).exp() for when, amount in coming), ZERO)

    def price_less_dividends(self) -> Decimal:
        if (rest := self.price - self.dividends_after(ZERO)) < 0:
            raise Blocked("the expected dividends are worth more than the share")
        return rest


class Option(NamedTuple):
    strike: Decimal
    is_call: bool
    american: bool = False
    binary: bool = False

    def payoff(self, price: Decimal) -> Decimal:
        """A.2.1.2(3). A binary option pays 1, and nothing at the strike itself."""
        gain = price - self.strike if self.is_call else self.strike - price
        return ZERO if gain <= 0 else ONE if self.binary else gain


def fair_value(assumptions: Assumptions) -> Decimal:
    """The forward price: the share less its dividends, with interest until expiry."""
    return assumptions.price_less_dividends() * (assumptions.rate * assumptions.years).exp()


def tree_value(option: Option, assumptions: Assumptions, volatility: Decimal, steps: int) -> Decimal:
    """Cox-Ross-Rubinstein, on the price less the present value of the dividends."""
    if not assumptions.years:
        return option.payoff(assumptions.price)
    dt = assumptions.years / steps
    up, growth = (volatility * dt.sqrt()).exp(), (assumptions.rate * dt).exp()
    if not 0 < (chance := (growth - 1 / up) / (up - 1 / up)) < 1:
        raise Blocked(f"a volatility of {percent(volatility)} is too low for that rate and {steps} steps")
    rise, fall, start = chance / growth, (1 - chance) / growth, assumptions.price_less_dividends()
    prices = [start * up**moves for moves in range(-steps, steps + 1)]
    values = [option.payoff(price) for price in prices[::2]]
    gains = [price - option.strike if option.is_call else option.strike - price for price in prices]
    for back in range(1, steps + 1):
        values = [fall * low + rise * high for low, high in pairwise(values)]
        if option.american:
            coming = assumptions.dividends_after((steps - back) * dt) * (1 if option.is_call else -1)
            now = gains[back:-back:2]
            values = list(map(max, values, [gain + coming for gain in now] if coming else now))
    return values[0]


def implied_volatility(
    option: Option, assumptions: Assumptions, premium: Decimal, steps: int
) -> Decimal | None:
    """None if no volatility from 1% to 500% gives that premium. It is found by false position."""

    def miss(volatility: Decimal) -> Decimal:
        return tree_value(option, assumptions, volatility, steps) - premium

    low = max(LOWEST_VOLATILITY, 2 * abs(assumptions.rate) * (assumptions.years / steps).sqrt())
    old, new = low, HIGHEST_VOLATILITY
    old_miss, new_miss = miss(old), miss(new)
    if old_miss > -_CLOSE_ENOUGH or new_miss < 0:
        return None
    for _ in range(_MOST_TRIES):
        guess = new - new_miss * (new - old) / (new_miss - old_miss)
        if abs(guess_miss := miss(guess)) < _CLOSE_ENOUGH:
            return guess
        # Halving the miss at an end that stays put keeps it from slowing the search.
        old, old_miss = (new, new_miss) if guess_miss * new_miss < 0 else (old, old_miss / 2)
        new, new_miss = guess, guess_miss
    return None

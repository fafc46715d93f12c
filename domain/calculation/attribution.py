"""Splits a day's change of level among the members, and says which rule gave each its price.

With `P` the previous level, `s` the part that survives removals, `V` the market value, `Y` the income and `B`
the base, a level is `P * s * (V + Y) / B`. Its change is `P * (s - 1)`, which the removals share, plus
`P * s * (V + Y - B) / B`, which is a sum over the members.
"""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import Levels, market_value, per_share, reinvested
from domain.calculation.prices import index_price
from domain.calculation.state import IndexState, State
from domain.rulebook.model import Rulebook
from domain.trading_day.quotes import Quote
from domain.values import ZERO, Amounts, SecurityId, Variant


class Yesterday(NamedTuple):
    """An index at the previous close."""

    levels: Levels
    shares: Amounts

    @classmethod
    def of(cls, state: State, code: str) -> Yesterday:
        index = state.indices.get(code) or IndexState()
        return cls(dict(index.levels), dict(index.basket.shares))

    def level(self, variant: Variant) -> Decimal | None:
        """A fixing that is new today has only the gross close behind it."""
        return self.levels.get(variant, self.levels.get(chained_as(variant)))


class PriceSource(NamedTuple):
    name: str
    section: str


def chained_as(variant: Variant) -> Variant:
    """A.2.3.5(1): the fixing is the gross formula, from the previous gross close."""
    return "gross" if variant == "fixing" else variant


def prices_of(day: ClosedDay, variant: Variant, rules: Rulebook) -> Amounts:
    return day.prices.fixing if variant == "fixing" else day.prices.under(rules).counted


def start_prices_of(day: ClosedDay, rules: Rulebook) -> Amounts:
    """The divisor method counts a share less its tender offer until it trades."""
    if not (day.opening.discounts and rules.method == "divisor"):
        return day.start
    return day.start | {each: day.start[each] - part for each, part in day.opening.discounts.items()}


def member_points(today: IndexDay, day: ClosedDay, variant: Variant) -> Amounts:
    """Nothing on a day that closes at a base value."""
    if today.links is None:
        return {}
    chained, prices, points = chained_as(variant), prices_of(day, variant, today.rules), {}
    link = today.links[chained]
    for security, q in today.counted().items():
        effect = day.opening.effects.get(security)
        more_base, income = per_share(effect, chained, today.rules) if effect else (ZERO, ZERO)
        gain = prices[security] + income - day.start[security] - more_base
        points[security] = link.previous * q * gain / link.base if link.base else ZERO
    for security, q in today.excluded_dividends(day.opening).items():
        effect = day.opening.effects[security]
        income = q * reinvested(chained, today.rules, effect.country) * effect.dividend
        points[security] = link.previous * income / link.base if link.base else ZERO
    return points


def removal_points(today: IndexDay, day: ClosedDay, before: Yesterday, variant: Variant) -> Amounts:
    """CI 5.1: the index bears the difference between a member's last close and its removal price."""
    losses = today.losses
    if today.links is None or not losses:
        return {}
    per_krone = before.levels[chained_as(variant)] / market_value(before.shares, day.opening.previous)
    return {security: -per_krone * before.shares[security] * loss for security, loss in losses.items()}


def price_source(day: ClosedDay, security: SecurityId, quote: Quote, variant: Variant) -> PriceSource:
    opening, market, prices = day.opening, day.state.market, day.prices
    if prices.counted[security] != prices.close[security] or market.held.get(security) == "fixed_price":
        return PriceSource("fixed at the start price", "IM 4.7.2")
    if variant == "fixing" and security in prices.vwaps:
        if opening.set_vwaps.get(security) is not None:
            return PriceSource("fixing price set by the exchange", "A.2.3.5(3)")
        if quote.vwap and security not in market.suspended and security not in opening.set_vwaps:
            return PriceSource("VWAP", "A.2.3.5(1)")
        return PriceSource("an earlier VWAP, adjusted", "A.2.3.5(2)")
    if security in opening.set_prices:
        return PriceSource("set by the exchange", "IM 4.1")
    if _has_parted_untraded(day, security, quote):
        return PriceSource("no trade: the start price, less its spin-off", "IM 4.7.1")
    if security in market.suspended:
        return PriceSource("suspended: the start price", "IM 3.8")
    if not prices.close[security]:
        return PriceSource("not yet traded: 0", "IM 4.7.1")
    x = quote.last or _quoted_start(day, security)
    if (price := index_price(x, quote.bid, quote.ask)) != x:
        side = "bid, above" if price > x else "ask, below"
        return PriceSource(f"{side} the {'last trade' if quote.last else 'start price'}", "IM 3.3")
    return PriceSource("last trade" if quote.last else "no trade: the start price", "IM 3.3")


def _has_parted_untraded(day: ClosedDay, security: SecurityId, quote: Quote) -> bool:
    if not any(link.parent == security and day.prices.close.get(link.child) for link in day.opening.unparted):
        return False
    x = _quoted_start(day, security)
    return security in day.state.market.suspended or not (
        quote.last or index_price(x, quote.bid, quote.ask) != x
    )


def _quoted_start(day: ClosedDay, security: SecurityId) -> Decimal:
    currency = day.book.constituents[security].profile_on(day.date).currency
    if security not in day.start:
        return ZERO
    return day.start[security] / day.opening.cum_rate(currency)

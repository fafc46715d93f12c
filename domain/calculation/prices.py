"""The price algorithm (IM 3.3, OS 3.3, A.2.3.3(3)) and the prices of the fixing (A.2.3.5)."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import compress, islice
from typing import NamedTuple, cast

from domain.calculation.opening import Opening
from domain.calculation.stale_prices import without_children
from domain.calculation.state import Unparted
from domain.rulebook.model import Rulebook
from domain.trading_day.quotes import Prices
from domain.values import Amounts, Refusal, SecurityId


def index_price(x: Decimal, bid: Decimal | None, ask: Decimal | None) -> Decimal:
    """`x` is the last trade, or the start price on a day without one. An ask of 0 is no ask."""
    if bid and bid > x:
        return bid
    if ask and ask < x:
        return ask
    return x


class Rate(NamedTuple):
    """The ledger's currency for one unit."""

    yesterday: Decimal
    today: Decimal


Rates = dict[SecurityId, Rate]


class DayPrices(NamedTuple):
    close: Amounts
    """The index prices, which tomorrow starts from and which reviews and cappings use."""
    vwaps: Amounts
    counted: Amounts
    """The same, but a security under the fixed price method counts at its start price."""
    fixing: Amounts
    unparted: Sequence[Unparted] = ()
    discounts: Amounts | None = None
    """What tender offers take off the closes that no trade has lowered yet."""
    tendered: Amounts | None = None
    """The prices that the divisor method counts in place of those."""

    def under(self, rules: Rulebook) -> "DayPrices":
        if not (self.tendered and rules.method == "divisor"):
            return self
        return self._replace(counted=self.counted | self.tendered)


def price_day(day: Opening, quotes: Prices) -> DayPrices:
    """The day's prices in the ledger's currency. Nothing is changed, so it can be asked as trades come in."""
    market, (rates, unconverted) = day.market, _quote_rates(day)
    start, carried = _as_quoted(market.prices, rates), _as_quoted(market.vwaps, rates)
    close, vwaps = _index_prices(start, quotes), _overlaid(carried, quotes.securities, quotes.vwap)
    not_listed = [s for s in (*added(close, start), *added(vwaps, carried)) if s not in market.counts]
    for security in (*market.suspended, *not_listed, *unconverted):
        _restore(close, start, security)
        _restore(vwaps, carried, security)
    close.update(day.set_prices)
    for security, vwap in day.set_vwaps.items():
        _restore(vwaps, carried if vwap is None else {security: vwap}, security)
    stale = _stale(day, quotes, start, close) if day.unparted or day.discounts else None
    close, vwaps = _converted(close, rates), _converted(vwaps, rates)
    unparted, discounts = without_children(day, stale, close, vwaps) if stale else ([], {})

    fixed = {s: market.prices[s] for s, how in market.held.items() if how == "fixed_price" and s in start}
    counted = close | fixed if fixed else close
    fixing = close | vwaps | fixed if vwaps else counted
    if not day.discounts:
        return DayPrices(close, vwaps, counted, fixing, unparted)
    lowered = discounts | {security: part for security, part in day.discounts.items() if security in fixed}
    tendered = {security: counted[security] - part for security, part in lowered.items()}
    return DayPrices(close, vwaps, counted, fixing, unparted, discounts, tendered)


def start_prices(day: Opening) -> DayPrices:
    """The prices of an open day before its first trade, in the ledger's currency at yesterday's rates."""
    start = day.market.prices
    tendered = {security: start[security] - part for security, part in day.discounts.items()}
    return DayPrices(start, {}, start, start, day.unparted, day.discounts, tendered)


def _stale(day: Opening, quotes: Prices, start: Amounts, close: Amounts) -> set[SecurityId]:
    """Those with a spin-off or a tender offer behind them, and no trade, quote or set price to show it."""
    priced = quotes.traded().difference(day.market.suspended).union(day.set_prices)
    waiting = {*day.discounts, *(link.parent for link in day.unparted)} - priced
    return {security for security in waiting if security in start and close[security] == start[security]}


def _index_prices(start: Amounts, quotes: Prices) -> Amounts:
    close = _overlaid(start, quotes.securities, quotes.last)
    for security, bid, ask in quotes.contending():
        x = close.get(security)  # Until its first trade, a security has no price.
        if x and ((bid and bid > x) or (ask and ask < x)):  # Most lie between, and need no call.
            close[security] = index_price(x, bid, ask)
    return close


def _overlaid(
    earlier: Amounts, securities: Sequence[SecurityId], values: Sequence[Decimal | None]
) -> Amounts:
    prices = earlier.copy()
    pairs = zip(securities, values, strict=False)
    given = pairs if all(values) else compress(pairs, values)
    prices.update(cast(Iterable[tuple[SecurityId, Decimal]], given))
    return prices


def added(prices: Amounts, earlier: Amounts) -> Iterable[SecurityId]:
    """Those whom `prices`, which began as a copy of `earlier`, has gained. A dict keeps them at its end."""
    return islice(reversed(prices), len(prices) - len(earlier)) if len(prices) > len(earlier) else ()


def _restore(prices: Amounts, earlier: Amounts, security: SecurityId) -> None:
    if security in earlier:
        prices[security] = earlier[security]
    else:
        prices.pop(security, None)


def _quote_rates(day: Opening) -> tuple[Rates, list[SecurityId]]:
    """The rates for each security in another currency (CI 6), and those with none."""
    rates, unconverted = {}, []
    for security in sorted(day.book.quoted_abroad):
        currency = day.book.constituents[security].profile_on(day.date).currency
        if currency == day.book.currency or security not in day.market.counts:
            continue
        try:
            today = day.book.rate(currency, day.date)
            rates[security] = Rate(day.cum_rate(currency) if security in day.market.prices else today, today)
        except Refusal as refusal:
            unconverted.append(security)
            if security not in day.market.gone:
                day.faults.append(f"{day.subject(security)} is quoted in {currency}: {refusal}")
    return rates, unconverted


def _as_quoted(prices: Amounts, rates: Rates) -> Amounts:
    """Yesterday's prices, in the currency of each."""
    if not rates:
        return prices
    return prices | {s: prices[s] / rate.yesterday for s, rate in rates.items() if s in prices}


def _converted(prices: Amounts, rates: Rates) -> Amounts:
    if not rates:
        return prices
    return prices | {s: prices[s] * rate.today for s, rate in rates.items() if s in prices}

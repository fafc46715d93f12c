"""Fixings (A.2.2.14, A.2.3.5), and how a series is settled when it expires."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.contracts.close_out import close_out_value
from domain.contracts.facts import ContractFacts
from domain.contracts.underlyings import quoted_in, underlying_name
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesSettled
from domain.derivative_series.rulings import CloseOut, EarlyEnd, Fixing, Ruling
from domain.derivative_series.steps import Blocked
from domain.derivative_series.terms import SeriesTerms, Underlying
from domain.trading_day.series_prices import SeriesQuote
from domain.values import ZERO, Amounts, tidy


def settlement(series: DerivativeSeries, market: ContractFacts) -> SeriesSettled:
    terms = series.terms_on(date.max)
    day, listing = terms.expiry, series.listing
    settled = SeriesSettled(series.id, day, terms=terms, section="A.2.2.14(1)")
    ruling = _last_word(market.rulings(series.id, terms.underlying), day)
    if ruling and isinstance(order := ruling.order, CloseOut):
        value, volatility = close_out_value(series, order, market)
        return replace(settled, section=order.rule(), ruling=ruling, value=value, volatility=volatility)
    if listing.is_option and terms.is_banned(day):
        raise Blocked("exercise is banned on its expiry day")
    if terms.settlement == "delivery" and market.is_suspended(terms.underlying, day):
        settled = replace(settled, section="A.2.2.13(1)", suspended=True)
        if listing.type != "future":  # Its last mark to market needs a fixing all the same.
            return settled
    elif ruling:
        settled = replace(settled, section=ruling.order.rule())
    elif terms.basket or isinstance(terms.underlying, str):
        settled = replace(settled, section="A.2.2.14(2)" if terms.basket else "A.2.3.5")
    if ruling and ruling.series and isinstance(ruling.order, Fixing | EarlyEnd):
        return replace(settled, ruling=ruling, fixing=ruling.order.fixing)
    value, traded, ruled = fixing(terms, day, market)
    return replace(settled, ruling=ruling, fixing=value, prices=traded, set_prices=ruled)


def is_closed_out(series: DerivativeSeries, market: ContractFacts) -> bool:
    terms = series.terms_on(date.max)
    ruling = _last_word(market.rulings(series.id, terms.underlying), terms.expiry)
    return ruling is not None and isinstance(ruling.order, CloseOut)


def fixing(
    terms: SeriesTerms, day: date, market: ContractFacts
) -> tuple[Decimal, Amounts, tuple[Ruling, ...]]:
    """A.2.2.14(2): k0 + n1 * k1 + ..., with the last trades and the rulings that went into it."""
    total, traded, ruled = ZERO, Amounts(), []
    for underlying, shares in (
        (terms.underlying, terms.contract_size),
        *((p.security, p.shares) for p in terms.basket),
    ):
        ruling = _last_word(market.rulings(0, underlying), day)
        if ruling and isinstance(ruling.order, Fixing | EarlyEnd):
            price = ruling.order.fixing
            ruled.append(ruling)
        else:
            price = _market_price(underlying, terms.currency, day, market)
            traded |= {} if isinstance(underlying, str) else {underlying: price}
        total += price * shares / terms.contract_size
    return tidy(total), traded, tuple(ruled)


def exercise_fixing(series: DerivativeSeries, day: date, market: ContractFacts) -> Decimal | None:
    """What an exercise is settled by, on any day."""
    if day == series.expiry:
        if (settled := series.settled) and settled.ruling and isinstance(settled.ruling.order, CloseOut):
            return settled.ruling.order.price
        return settled.fixing if settled else None
    terms = series.terms_on(day)
    ruling = _last_word(market.rulings(series.id, terms.underlying), day)
    if ruling and ruling.series and isinstance(ruling.order, Fixing):
        return ruling.order.fixing
    try:
        return fixing(terms, day, market)[0]
    except Blocked:
        return None


def _market_price(underlying: Underlying, currency: str, day: date, market: ContractFacts) -> Decimal:
    if (quoted := quoted_in(market.book, underlying, day)) != currency:
        name = underlying_name(market.book, underlying, day)
        raise Blocked(f"the series is in {currency}, and {name} is quoted in {quoted}")
    if isinstance(underlying, str):
        if price := market.prices.index(underlying, day).fixing:
            return price
        raise Blocked(f"{underlying} has no fixing on {day}")
    if price := market.quote(underlying, day).last:
        return price
    lack = "is suspended" if market.is_suspended(underlying, day) else "has no trade"
    raise Blocked(f"{market.book.ticker(underlying, day)} {lack} on {day}")


def _last_word(rulings: Sequence[Ruling], day: date) -> Ruling | None:
    """One on the series itself comes before one on its class, and an ending before a mere fixing."""
    if not rulings:
        return None
    found = (
        r for r in rulings if r.effective_on == day and isinstance(r.order, Fixing | EarlyEnd | CloseOut)
    )
    return max(found, key=lambda ruling: (bool(ruling.series), ruling.sequence()), default=None)


def daily_fixing(future: DerivativeSeries, day: date, market: ContractFacts) -> tuple[Decimal, str] | None:
    """A.2.2.14(4), A.2.3.5(5): the price that a future is marked to before it expires, and whose it is."""
    quotes, terms = market.prices.series_quotes(day), future.terms_on(day)
    own = quotes.get(future.id, SeriesQuote())
    if own.fixing:
        return own.fixing, "set by the exchange"
    if isinstance(terms.underlying, str):
        return None
    if mid := own.mid():
        return mid, "the mean of its bid and ask"
    register = market.book.derivatives
    for other in register.among(register.by_underlying[terms.underlying].intersection(quotes)):
        if (
            other.listing.type == "forward"
            and _kin(other, day) == _kin(future, day)
            and (mid := quotes[other.id].mid())
        ):
            return mid, f"the mean of the bid and ask of {other.name}"
    return None


def _kin(series: DerivativeSeries, day: date) -> tuple[object, ...]:
    terms = series.terms_on(day)
    basket = [(part.security, part.shares / terms.contract_size) for part in terms.basket]
    return terms.underlying, terms.expiry, terms.currency, basket, series.listing.whole_dividend

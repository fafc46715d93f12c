"""What a series is worth when a takeover ends it (A.2.2.13(3))."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.contracts.dividends import expected_dividends
from domain.contracts.facts import ContractFacts
from domain.contracts.valuation import Assumptions, Option, fair_value, implied_volatility, tree_value
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.rulings import CloseOut
from domain.derivative_series.steps import Blocked, round_factor, round_price
from domain.derivative_series.terms import SeriesListing, SeriesTerms

DAYS_MEASURED = 10
DAYS_IN_A_YEAR = Decimal(365)


def option_of(listing: SeriesListing, strike: Decimal) -> Option:
    return Option(strike, listing.type.endswith("call"), listing.style == "american", listing.is_binary)


def close_out_value(
    series: DerivativeSeries, order: CloseOut, market: ContractFacts
) -> tuple[Decimal, Decimal | None]:
    """Its value and the volatility used. A binary option's value is a fraction of its payout."""
    terms, listing = series.terms_on(date.max), series.listing
    if terms.basket:
        raise Blocked("the model is for one share, and the series is on a basket")
    due = next(each.before.expiry for each in reversed(series.history()) if each.stage == "rulings")
    assumptions = _assumptions(market, listing, replace(terms, expiry=due), order, order.price, terms.expiry)
    if terms.strike is None:
        return round_price(fair_value(assumptions)), None
    implied = [] if order.volatility or listing.is_binary else list(_implied(series, order, market))
    volatility = round_factor(sum(implied) / Decimal(len(implied))) if implied else order.volatility
    if not (volatility := volatility or order.default_volatility):
        raise Blocked(
            f"no price of it in the ten trading days before {order.offer_date} implies a volatility"
        )
    value = tree_value(option_of(listing, terms.strike), assumptions, volatility, order.steps)
    return round_factor(value) if listing.is_binary else round_price(value), volatility


def _implied(series: DerivativeSeries, order: CloseOut, market: ContractFacts) -> Iterator[Decimal]:
    for back in range(1, DAYS_MEASURED + 1):
        day = market.book.calendar.shift(order.offer_date, -back)
        terms, quote = series.terms_on(day), market.prices.series_quotes(day).get(series.id)
        premium = quote and (quote.mid() or quote.last)
        if premium and terms.strike and (close := market.close(terms.underlying, day)):
            assumptions = _assumptions(market, series.listing, terms, order, close, day)
            option = option_of(series.listing, terms.strike)
            if volatility := implied_volatility(option, assumptions, premium, order.steps):
                yield volatility


def _assumptions(
    market: ContractFacts,
    listing: SeriesListing,
    terms: SeriesTerms,
    order: CloseOut,
    price: Decimal,
    day: date,
) -> Assumptions:
    expected = expected_dividends(market.book, listing, terms, order, price, day)
    dividends = [((when - day).days / DAYS_IN_A_YEAR, amount) for when, amount in expected.items()]
    return Assumptions(price, order.rate, (terms.expiry - day).days / DAYS_IN_A_YEAR, dividends)

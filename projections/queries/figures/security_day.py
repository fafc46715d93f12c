"""Why a security had its index price, its factor and its shares on a day."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.calculation.attribution import price_source
from domain.trading_day.events import securities_in
from domain.trading_day.quotes import Quote
from domain.values import ONE, ZERO, Refusal, tidy
from projections.queries.audit import source_events
from projections.queries.audit.contributions import price_sources
from projections.queries.audit.trail import LoggedEvent
from projections.view import Answer, View


@dataclass(frozen=True, slots=True, kw_only=True)
class SecurityDay:
    ticker: str
    date: dt.date
    price: Decimal | None
    """The index price in the ledger's currency. None before its first trade, and once it has left."""
    rule: str | None
    section: str | None
    quote: Quote
    source: str | None
    start_price: Decimal | None
    dividend: Decimal
    factor: Decimal
    events: Answer[LoggedEvent]
    """The day's prices, and all that has taken effect on the security."""


def security_day(view: View, security: str, day: dt.date | None) -> SecurityDay:
    on = view.closed_day(day)
    constituent = view.security(security, on)
    if constituent.listing.listed_on > on:
        raise Refusal(f"{security} is not listed until {constituent.listing.listed_on}.")
    closed, number = view.replayed(on), constituent.id
    quote, market = view.prices.on(closed.date).by_security().get(number, Quote()), closed.state.market
    price = market.prices.get(number) if market.is_listed(number) else None
    rule, section = price_source(closed, number, quote, "gross") if price else (None, None)
    effect, start = closed.opening.effects.get(number), closed.start.get(number)
    priced = (each for each in view.prices.events(on, on) if number in securities_in(each.event))
    return SecurityDay(
        ticker=view.book.ticker(number, on),
        date=on,
        price=price and tidy(price),
        rule=rule,
        section=section,
        quote=quote,
        source=price_sources(view, on).get(number, (None,))[0],
        start_price=start and tidy(start),
        dividend=tidy(effect.dividend) if effect else ZERO,
        factor=tidy(effect.factor) if effect else ONE,
        events=source_events.as_answer(
            view, [*source_events.of_securities(view, {number}, dt.date.min, on), *priced]
        ),
    )

"""The ledger's market as a reader sees it: its settings, and how the trail words them."""

import datetime as dt
from dataclasses import dataclass

from domain.trading_day.exchange import ExchangeEvent, MarketSet, TradingDaysRecorded
from projections.view import View


@dataclass(frozen=True, slots=True)
class MarketSettings:
    calendar: str
    currency: str
    timezone: str
    opens: dt.time
    closes: dt.time | None
    days_from: dt.date | None
    days_through: dt.date | None
    """For an exchange's MIC, the last day for which its calendar is recorded."""


def market(view: View) -> MarketSettings:
    given, (first, last) = view.book.exchange, view.book.venue.span or (None, None)
    return MarketSettings(
        given.calendar, given.currency, given.timezone, given.opens, given.closes, first, last
    )


def market_sentence(event: ExchangeEvent) -> str:
    match event:
        case MarketSet(market=given):
            until = f" to {given.closes:%H:%M}" if given.closes else ""
            return (
                f"The ledger is kept in {given.currency}, by the calendar {given.calendar}. "
                f"Trading is from {given.opens:%H:%M}{until}, {given.timezone}."
            )
        case TradingDaysRecorded():
            return (
                f"The trading days of {event.calendar} are recorded from {event.first} through {event.last}, "
                f"by {event.origin}: {len(event.closed):,} weekdays are closed."
            )
    raise NotImplementedError(event.topic)

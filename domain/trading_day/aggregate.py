"""One date as its events leave it, and what may be recorded for it next."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from domain.trading_day import events
from domain.trading_day.quotes import Quote
from domain.values import Aggregate, Event, PublishedLevels, Refusal, SecurityId, Source


class TradingDay(Aggregate):
    """The book leaves `quotes` and `published` empty: they are too many, and are read when needed."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.closure: str | None = None
        self.rates: dict[str, Decimal] = {}
        self.quotes: dict[SecurityId, Quote] = {}
        self.published: PublishedLevels | None = None

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case events.RateRecorded():
                self.rates[event.currency] = event.rate
            case events.RateWithdrawn():
                del self.rates[event.currency]
            case events.ClosureRecorded():
                self.closure = event.cause
            case events.ClosureCancelled() | events.DayOpened():
                self.closure = None
            case events.PricesRecorded():
                self.quotes |= event.quotes.by_security()
            case events.PricesWithdrawn():
                self.quotes = {s: quote for s, quote in self.quotes.items() if s not in event.rows_of}
            case events.DayClosed():
                self.published = event.levels

    def record_rate(self, currency: str, rate: Decimal, own: str) -> events.RateRecorded:
        if currency == own and rate != 1:
            raise Refusal(f'rate "{rate}" cannot be that of {own}, which is 1.')
        return events.RateRecorded(day=self.day, currency=currency, rate=rate)

    def close_exchange(self, cause: str, dated: Sequence[str]) -> events.ClosureRecorded:
        """`dated` names what is recorded for the day, and needs it to be a trading day."""
        if dated:
            raise Refusal(f"{self.day} cannot be a closure: it has {dated[0]}.")
        return events.ClosureRecorded(day=self.day, cause=cause)

    def reopen_exchange(self) -> events.ClosureCancelled:
        if self.closure is None:
            raise Refusal(f"No closure is recorded for {self.day}.")
        return events.ClosureCancelled(day=self.day)

    def open_exchange(self, name: str) -> events.DayOpened:
        return events.DayOpened(day=self.day, name=name)

    def set_expiry_weekday(self, weekday: int, is_past: bool) -> events.ExpiryWeekdaySet:
        if is_past:
            raise Refusal(f"{self.day} is already closed, and the expiries since then stand.")
        return events.ExpiryWeekdaySet(day=self.day, weekday=weekday)

"""One date as its events leave it, and what may be recorded for it next."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from domain.trading_day.events import (
    ClosureCancelled,
    ClosureRecorded,
    DayClosed,
    ExpiryWeekdaySet,
    PricesRecorded,
    RateRecorded,
)
from domain.trading_day.quotes import Quote
from domain.values.amounts import PublishedLevels
from domain.values.errors import Refusal
from domain.values.events import Aggregate, Event, SecurityId, Source
from domain.values.security import NOK


class TradingDay(Aggregate):
    """The book leaves `quotes` and `published` empty: they are too many, and are read when needed."""

    def __init__(self, day: date) -> None:
        self.day = day
        self.closure: str | None = None
        self.expiry_weekday: int | None = None
        self.rates: dict[str, Decimal] = {}
        self.quotes: dict[SecurityId, Quote] = {}
        self.published: PublishedLevels | None = None

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case RateRecorded():
                self.rates[event.currency] = event.rate
            case ClosureRecorded():
                self.closure = event.cause
            case ClosureCancelled():
                self.closure = None
            case ExpiryWeekdaySet():
                self.expiry_weekday = event.weekday
            case PricesRecorded():
                self.quotes |= event.quotes.by_security()
            case DayClosed():
                self.published = event.levels

    def record_rate(self, currency: str, rate: Decimal) -> RateRecorded:
        if currency == NOK and rate != 1:
            raise Refusal(f'rate "{rate}" cannot be that of NOK, which is 1.')
        return RateRecorded(day=self.day, currency=currency, rate=rate)

    def close_exchange(self, cause: str, dated: Sequence[str]) -> ClosureRecorded:
        """`dated` names what is recorded for the day, and needs it to be a trading day."""
        if dated:
            raise Refusal(f"{self.day} cannot be a closure: it has {dated[0]}.")
        return ClosureRecorded(day=self.day, cause=cause)

    def reopen_exchange(self, is_past: bool) -> ClosureCancelled:
        if self.closure is None:
            raise Refusal(f"No closure is recorded for {self.day}.")
        if is_past:
            raise Refusal(f"The days around {self.day} are already closed, so its closure stands.")
        return ClosureCancelled(day=self.day)

    def set_expiry_weekday(self, weekday: int, is_past: bool) -> ExpiryWeekdaySet:
        if is_past:
            raise Refusal(f"{self.day} is already closed, and the expiries since then stand.")
        return ExpiryWeekdaySet(day=self.day, weekday=weekday)

"""Exchange rates and the calendar."""

import calendar as weekdays
from typing import ClassVar, Literal

from pydantic import Field

from commands.command import Command, Row
from commands.fields import Currency, Day, Positive
from commands.unit_of_work import UnitOfWork
from domain.trading_day.aggregate import TradingDay
from domain.trading_day.events import ExpiryWeekdaySet, RateRecorded
from domain.values.errors import Refusal
from domain.values.events import Source
from domain.values.security import NOK


class RecordRate(Row):
    """An exchange rate, in NOK for one unit."""

    command: ClassVar[str] = "record-rate"
    layout: ClassVar[str] = "rates"
    currency: Currency
    date: Day
    rate: Positive = Field(description="NOK for one unit, also where the bank quotes a hundred.")

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        if self.currency == NOK and self.rate != 1:
            raise Refusal(f'rate "{self.rate}" cannot be that of NOK, which is 1.')
        recorded = work.book.rates.get((self.currency, self.date))
        if work.is_news(f"the {self.currency} rate on {self.date}", self.rate, recorded, source):
            work.record(RateRecorded(day=self.date, currency=self.currency, rate=self.rate), source)


class RecordClosure(Command):
    """Record a day on which the exchange is closed, beyond weekends and holidays."""

    command: ClassVar[str] = "record-closure"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A closure")
        if why := work.book.calendar.why_closed(self.date):
            work.warn(f"The exchange is closed on {self.date} already: {why}.")
            return
        has_prices = bool(work.prices.days(self.date, self.date))
        work.record(TradingDay(self.date, work.book).close_exchange(work.stamp.reason, has_prices))


class CancelClosure(Command):
    """Withdraw a closure that no close has passed yet."""

    command: ClassVar[str] = "cancel-closure"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        work.record(TradingDay(self.date, work.book).reopen_exchange())


class SetExpiryWeekday(Command):
    """Move the monthly expiry, and the reviews that follow it, to the third of another weekday."""

    command: ClassVar[str] = "set-expiry-weekday"
    weekday: Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
    effective_date: Day = Field(description="It holds for months that start on or after this date.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A change of the expiry day")
        if work.book.is_closed(self.effective_date):
            raise Refusal(f"{self.effective_date} is already closed, and the expiries since then stand.")
        work.record(
            ExpiryWeekdaySet(day=self.effective_date, weekday=int(getattr(weekdays, self.weekday.upper())))
        )

"""Exchange rates and the calendar."""

import calendar as weekdays
from typing import ClassVar, Literal

from pydantic import Field

from commands.command import Command, Row
from commands.fields import Currency, Day, Positive
from commands.unit_of_work import UnitOfWork
from domain.values import Source


class RecordRate(Row):
    """An exchange rate, in the ledger's currency for one unit."""

    command: ClassVar[str] = "record-rate"
    layout: ClassVar[str] = "rates"
    currency: Currency
    date: Day
    rate: Positive = Field(description="For one unit, also where the bank quotes a hundred.")

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        day = work.book.trading_day(self.date)
        event, recorded = (
            day.record_rate(self.currency, self.rate, work.book.currency),
            day.rates.get(self.currency),
        )
        if work.is_news(f"the {self.currency} rate on {self.date}", self.rate, recorded, source):
            work.record(event, source)


class RecordClosure(Command):
    """Record a day on which the exchange is closed, beyond weekends and holidays."""

    command: ClassVar[str] = "record-closure"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A closure")
        if why := work.book.calendar.why_closed(self.date):
            work.warn(f"The exchange is closed on {self.date} already: {why}.")
            return
        book, day = work.book, self.date
        dated = ["prices"] if work.prices.days(day, day) else []
        dated += [f"the action {action.id}" for action in book.actions_due(day)]
        dated += [f"a change of {index.code}" for index in book.indices.values() if index.changes_on(day)]
        work.record(book.trading_day(day).close_exchange(work.stamp.reason, dated))


class CancelClosure(Command):
    """Withdraw a closure that no close has passed yet."""

    command: ClassVar[str] = "cancel-closure"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        work.record(work.book.trading_day(self.date).reopen_exchange(work.book.is_closed(self.date)))


class SetExpiryWeekday(Command):
    """Move the monthly expiry, and the reviews that follow it, to the third of another weekday."""

    command: ClassVar[str] = "set-expiry-weekday"
    weekday: Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
    effective_date: Day = Field(description="It holds for months that start on or after this date.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A change of the expiry day")
        day, weekday = self.effective_date, int(getattr(weekdays, self.weekday.upper()))
        work.record(work.book.trading_day(day).set_expiry_weekday(weekday, work.book.is_closed(day)))

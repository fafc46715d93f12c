"""Exchange rates and the calendar."""

import calendar as weekdays
from datetime import date
from typing import ClassVar, Literal

from pydantic import Field

from commands.command import Command, Phase, Row
from commands.fields import Currency, Day, Positive, Text
from commands.unit_of_work import UnitOfWork
from domain.derivative_series.trades import Trade
from domain.values import Source
from projections.fact_history import Stream


class RecordRate(Row):
    """An exchange rate, in the ledger's currency for one unit."""

    command: ClassVar[str] = "record-rate"
    layout: ClassVar[str] = "rates"
    currency: Currency
    date: Day
    rate: Positive = Field(description="The price of one unit, even if the bank quotes a hundred.")

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        day = work.book.trading_day(self.date)
        event, recorded = (
            day.record_rate(self.currency, self.rate, work.book.currency),
            day.rates.get(self.currency),
        )
        if work.is_news(f"the {self.currency} rate on {self.date}", self.rate, recorded, source, event=event):
            work.record(event, source)


class CalendarRow(Row):
    """A closure, or a trading day on what would be none."""

    command: ClassVar[str] = "record-calendar-day"
    layout: ClassVar[str] = "calendar"
    date: Day
    open: bool
    name: Text | None = Field(default=None, description="Such as the holiday's.")

    def phase(self) -> Phase:
        return Phase.CALENDAR

    def must_wait(self, work: UnitOfWork) -> bool:
        """A closure of a day that has facts comes after the other rows, which may withdraw or move them."""
        return not self.open and bool(needing_open(work, self.date))

    def record(self, work: UnitOfWork, source: Source | None) -> None:
        calendar, day = work.book.calendar, work.book.trading_day(self.date)
        is_open = calendar.is_open(self.date)
        like = day.open_exchange("") if self.open else day.close_exchange("", ())
        was_said = (
            self.date in calendar.closures
            or self.date in calendar.openings
            or (Stream.of(like) in work.history.altered and bool(work.replacing(like)))
        )
        recorded = {"open": is_open} if was_said or is_open == self.open else None
        if work.is_news(f"the calendar for {self.date}", {"open": self.open}, recorded, source, event=like):
            if self.open:
                work.record(day.open_exchange(self.name or ""), source)
            else:
                cause = self.name or work.stamp.reason or "closed in the calendar"
                _close_exchange(work, self.date, cause, source)


def needing_open(work: UnitOfWork, day: date) -> list[str]:
    """What needs the day to be a trading day."""
    book, dated = work.book, []
    if day in book.calendar.traded:
        work.flush()
        if work.prices.days(day, day):
            dated.append(
                "prices. If its trades were annulled, withdraw them first, with "
                f"`indexledger withdraw-prices --from {day} --to {day} --reason ...`"
            )
    dated += [f"the action {action.id}. Correct its ex-date first" for action in book.actions_due(day)]
    dated += [
        f"the exercise {trade.id}. Correct its date first, or withdraw it with `cancel-trade`"
        for trade in _traded_on(work, day)
        if trade.kind == "exercise"
    ]
    return dated + [f"a change of {index.code}" for index in book.indices.values() if index.changes_on(day)]


def _traded_on(work: UnitOfWork, day: date) -> list[Trade]:
    by_series = work.book.derivatives.trades.values()
    return [trade for trades in by_series for trade in trades.values() if trade.trade_date == day]


def _close_exchange(work: UnitOfWork, day: date, cause: str, source: Source | None = None) -> None:
    work.record(work.book.trading_day(day).close_exchange(cause, needing_open(work, day)), source)
    if trades := _traded_on(work, day):
        work.warn(
            f"Trades in series are dated {day}, such as {trades[0].id}, and keep that date. If they were "
            "annulled, withdraw them with `cancel-trade`.",
            source,
        )
    for ruling in work.book.derivatives.rulings.values():
        if ruling.effective_on == day:
            work.warn(
                f"The ruling {ruling.id} is dated {day}, and does not reach a series that now expires before "
                "it. If the exchange has moved it, withdraw it with `cancel-ruling` and give it anew.",
                source,
            )


class RecordClosure(Command):
    """Record a day on which the exchange is closed, beyond weekends and holidays."""

    command: ClassVar[str] = "record-closure"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A closure")
        if why := work.book.calendar.why_closed(self.date):
            work.warn(f"The exchange is closed on {self.date} already: {why}.")
            return
        _close_exchange(work, self.date, work.stamp.reason)


class CancelClosure(Command):
    """Withdraw a closure. If a close has passed it, the days from it are restated."""

    command: ClassVar[str] = "cancel-closure"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        work.record(work.book.trading_day(self.date).reopen_exchange())


class RecordOpening(Command):
    """Record a trading day on what would be none, such as a Saturday or a holiday."""

    command: ClassVar[str] = "record-opening"
    date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("An opening")
        if work.book.calendar.is_open(self.date):
            work.warn(f"{self.date} is a trading day already.")
            return
        work.record(work.book.trading_day(self.date).open_exchange(work.stamp.reason))


class SetExpiryWeekday(Command):
    """Move the monthly expiry, and the reviews that follow it, to the third of another weekday."""

    command: ClassVar[str] = "set-expiry-weekday"
    weekday: Literal["monday", "tuesday", "wednesday", "thursday", "friday"]
    effective_date: Day = Field(description="It holds for months that start on or after this date.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A change of the expiry day")
        day, weekday = self.effective_date, int(getattr(weekdays, self.weekday.upper()))
        work.record(work.book.trading_day(day).set_expiry_weekday(weekday, work.book.is_closed(day)))

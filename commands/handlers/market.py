"""Starting a ledger for a market, and extending its exchange's calendar."""

import re
from datetime import date, time
from typing import Annotated, ClassVar
from zoneinfo import available_timezones

from msgspec.structs import replace
from pydantic import AfterValidator, BeforeValidator, Field

from commands.command import Command
from commands.fields import Currency, Day, Text
from commands.handlers.exchange_days import EARLIEST, PublishedCalendar
from commands.unit_of_work import UnitOfWork
from domain.trading_day.exchange import TradingDaysRecorded
from domain.values import DAY, OSLO, Exchange, Faults, Refusal


def _zone(text: str) -> str:
    if known := next((zone for zone in available_timezones() if zone.lower() == text.lower()), None):
        return known
    raise ValueError("is not a time zone such as America/New_York or UTC")


def _clock(value: object) -> object:
    """Pydantic would read a bare number as seconds, and would take a zone."""
    if not re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d(:00)?", text := str(value).strip()):
        raise ValueError("is not a time of day on the exchange's clock. Write it as 09:30")
    return time.fromisoformat(text if text[2] == ":" else f"0{text}")


Clock = Annotated[time, BeforeValidator(_clock)]


class Init(Command):
    """Start a ledger for a market: its calendar, currency, time zone and trading hours."""

    command: ClassVar[str] = "init"
    calendar: Text | None = Field(
        default=None, description="oslo (the default), weekdays, or a market identifier code such as XNYS."
    )
    currency: Currency | None = Field(
        default=None, description="The currency of levels, prices and dividends."
    )
    timezone: Annotated[str, AfterValidator(_zone)] | None = Field(
        default=None, description="Such as Asia/Karachi. Default: the exchange's; for weekdays, UTC."
    )
    opens: Clock | None = Field(default=None, description="Such as 09:30. Default: the exchange's, or 09:00.")
    closes: Clock | None = Field(default=None, description="Such as 16:00. Default: the exchange's, or none.")

    def run(self, work: UnitOfWork) -> None:
        book, venue, today = work.book, work.book.venue, work.stamp.recorded_at.date()
        market, published = self.market(venue.exchange)
        if market.closes and market.closes <= market.opens:
            raise Refusal(f'closes "{market.closes:%H:%M}" is not after the opening, {market.opens:%H:%M}.')
        in_use = bool(book.constituents or book.indices or book.days)
        event = venue.set_market(market, today, in_use)
        if not work.is_news("the market", market, venue.exchange if venue.is_set or in_use else None, None):
            return
        if not venue.is_set:
            self._name_defaults(work, market)
        work.record(event)
        if published:
            first, last = max(EARLIEST, published.first), min(_next_year_end(today), published.last)
            work.record(published.days(first, last))

    def market(self, recorded: Exchange) -> tuple[Exchange, PublishedCalendar | None]:
        usual, published = self._usual(recorded)
        return replace(usual, **self.model_dump(exclude_none=True, exclude={"calendar"})), published

    def _usual(self, recorded: Exchange) -> tuple[Exchange, PublishedCalendar | None]:
        """What holds where no option says otherwise, and the calendar to take days from, if it is new."""
        name = self.calendar or recorded.calendar
        if name.lower() == recorded.calendar.lower():
            return recorded, None
        if name.lower() == "oslo":
            return replace(OSLO, currency=recorded.currency), None
        if name.lower() == "weekdays":
            return replace(OSLO, calendar="weekdays", currency=recorded.currency, timezone="UTC"), None
        found = PublishedCalendar(name.upper())
        if found.mic == recorded.calendar:
            return recorded, None
        closes = found.closes if found.closes > found.opens else None  # Some trade past midnight.
        clock = {"timezone": found.timezone, "opens": found.opens, "closes": closes}
        return replace(recorded, calendar=found.mic, **clock), found

    def _name_defaults(self, work: UnitOfWork, market: Exchange) -> None:
        remedy = "Only an empty ledger can change that: run `indexledger init` with --correct, --reason and"
        if not (self.currency or market.is_oslo):
            work.warn(f"No currency is given, so it is {market.currency}. {remedy} --currency.")
        if not self.calendar and market != OSLO:
            work.warn(f"No calendar is given, so it is Oslo's, with Norway's holidays. {remedy} --calendar.")


def _next_year_end(day: date) -> date:
    return date(day.year + 1, 12, 31)


class ExtendCalendar(Command):
    """Record more of the exchange's trading days. Those that are recorded stay as they are."""

    command: ClassVar[str] = "extend-calendar"
    start: Day | None = Field(default=None, description="Also record earlier days, from this one.")
    through: Day | None = Field(default=None, description="Default: to the end of one more year.")
    weekdays: bool = Field(
        default=False, description="If true, every weekday is a trading day. Import the holidays yourself."
    )

    def run(self, work: UnitOfWork) -> None:
        exchange, span = work.book.exchange, work.book.venue.span
        if not (exchange.mic and span):
            raise Refusal(f"The calendar {exchange.calendar} follows a rule, and never runs out.")
        published = None if self.weekdays else PublishedCalendar(exchange.mic)
        first, further = self.start or span[0], _next_year_end(span[1])
        if published and published.last > span[1]:
            further = min(further, published.last)
        last = self.through or (span[1] if self.start else further)
        wanted = [(a, b) for a, b in ((first, span[0] - DAY), (span[1] + DAY, last)) if a <= b]
        for since, until in wanted:
            if not published:
                work.record(
                    TradingDaysRecorded(
                        calendar=exchange.mic, first=since, last=until, closed={}, origin="weekdays"
                    )
                )
                continue
            if since < published.first or until > published.last:
                edge = f"from {published.first}" if since < published.first else f"through {published.last}"
                raise Refusal(
                    f"The installed exchange_calendars has the days of {exchange.mic} only {edge}. Upgrade "
                    "it, or import the holidays in a calendar file and repeat this with --weekdays true."
                )
            work.record(_checked(published.days(since, until), work))
        work.skipped += not wanted


def _checked(days: TradingDaysRecorded, work: UnitOfWork) -> TradingDaysRecorded:
    """Until now any weekday out there could be given as a date. One that has prices stays a trading day."""
    book, faults = work.book, Faults()
    for day in sorted(days.closed.keys() - work.prices.days(days.first, days.last)):
        dated = [f"the action {action.id}" for action in book.actions_due(day)]
        for what in dated + [
            f"a change of {each.code}" for each in book.indices.values() if each.changes_on(day)
        ]:
            faults.add(
                f"{day} is not a trading day ({days.closed[day]}), but has {what}. Correct its date first."
            )
    faults.refuse_if_any()
    return days

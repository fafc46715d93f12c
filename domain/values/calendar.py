"""The Oslo Børs trading calendar."""

from calendar import FRIDAY, SATURDAY, THURSDAY
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import cache

from domain.values.errors import Refusal
from domain.values.exchange import Exchange

DAY = timedelta(days=1)
FIRST_YEAR, LAST_YEAR = 1950, 2099


@cache
def _holidays(year: int) -> dict[date, str]:
    # The library's own XOSL calendar is empty before 2019, so the days come from Norway's.
    # It is imported here because most queries never ask for the calendar.
    import holidays

    public = holidays.country_holidays("NO", years=year, language="en_US")
    return {**public, date(year, 12, 24): "Christmas Eve", date(year, 12, 31): "New Year's Eve"}


def month_start(day: date, months_later: int = 0) -> date:
    year, month = divmod(day.year * 12 + day.month - 1 + months_later, 12)
    return date(year, month + 1, 1)


def third(weekday: int, month: date) -> date:
    """The third Thursday, say, of the month that `month` is in."""
    first = month_start(month)
    return first + timedelta((weekday - first.weekday()) % 7 + 14)


def period(start: date | None, end: date | None) -> tuple[date, date]:
    """The first and last day of a period that may be open at either end."""
    if start and end and start > end:
        raise Refusal(f"The period from {start} to {end} ends before it starts.")
    return start or date.min, end or date.max


class Calendar:
    """What the ledger has recorded of a day comes first. A list of holidays answers only for the others."""

    def __init__(self) -> None:
        self.closures: dict[date, str] = {}
        self.openings: dict[date, str] = {}
        """Trading days on what would be none, each with its name."""
        self.openings_withdrawn: set[date] = set()
        self.traded: set[date] = set()
        """The days that have had prices or an ex-date, and those whose closure was cancelled."""
        self.past = date.max, date.min
        """The first and the last closed day. Every trading day between them is on record."""
        self.expiry_weekdays: dict[date, int] = {date.min: THURSDAY, date(2018, 1, 1): FRIDAY}
        self.usual: Callable[[date], str | None] | None = None
        """Why a market other than Oslo's is closed on a day, before any recorded closure."""

    def follow(self, exchange: Exchange, why_closed: Callable[[date], str | None]) -> None:
        self.usual = None if exchange.calendar == "oslo" else why_closed
        self.expiry_weekdays[date.min] = THURSDAY if exchange.is_oslo else FRIDAY
        if exchange.is_oslo:
            self.expiry_weekdays.setdefault(date(2018, 1, 1), FRIDAY)
        else:
            self.expiry_weekdays.pop(date(2018, 1, 1), None)

    def why_closed(self, day: date) -> str | None:
        if day in self.closures:
            return self.closures[day]
        if day in self.openings or (day in self.traded and day not in self.openings_withdrawn):
            return None
        was_passed = self.past[0] < day < self.past[1]
        return self.usually_closed(day) or ("a holiday when the close passed it" if was_passed else None)

    def usually_closed(self, day: date) -> str | None:
        if self.usual:
            return self.usual(day)
        if day.weekday() >= SATURDAY:
            return "a Saturday" if day.weekday() == SATURDAY else "a Sunday"
        return _holidays(day.year).get(day)

    def is_open(self, day: date) -> bool:
        return self.why_closed(day) is None

    def require_open(self, day: date, column: str) -> None:
        if why := self.why_closed(day):
            raise Refusal(
                f'{column} "{day}" is not a trading day ({why}). The next one is {self.shift(day, 1)}.'
            )

    def shift(self, day: date, trading_days: int) -> date:
        """T+n, or T-n for a negative number."""
        step = DAY if trading_days > 0 else -DAY
        for _ in range(abs(trading_days)):
            day += step
            while not self.is_open(day):
                day += step
        return day

    def on_or_after(self, day: date) -> date:
        return self.shift(day - DAY, 1)

    def on_or_before(self, day: date) -> date:
        return self.shift(day + DAY, -1)

    def days(self, first: date, last: date) -> Iterator[date]:
        """The trading days from `first` through `last`."""
        return filter(self.is_open, (first + timedelta(n) for n in range((last - first).days + 1)))

    def expiry(self, month: date) -> date:
        """The day on which the derivatives of that month expire."""
        since = max(day for day in self.expiry_weekdays if day <= month_start(month))
        return self.on_or_before(third(self.expiry_weekdays[since], month))

"""An exchange's trading days, from the optional library `exchange_calendars`."""

from calendar import SATURDAY, day_name
from datetime import date, time, timedelta
from typing import Any

from domain.trading_day.exchange import TradingDaysRecorded
from domain.values import Refusal

EARLIEST = date(1990, 1, 1)
"""Days are recorded from here, unless earlier ones are asked for."""


class PublishedCalendar:
    def __init__(self, mic: str) -> None:
        try:
            import exchange_calendars  # It brings pandas, which nothing else needs.
        except ImportError:
            raise Refusal(
                f'calendar "{mic}" needs the extra "calendars": pip install "indexledger[calendars]". Or '
                "use --calendar weekdays, and import the holidays in a calendar file."
            ) from None
        known = exchange_calendars.get_calendar_names(include_aliases=False)
        if mic not in exchange_calendars.get_calendar_names():
            codes = ", ".join(name for name in known if len(name) == 4 and name.isalpha())
            raise Refusal(f'calendar "{mic}" is neither oslo, weekdays nor one of the exchanges {codes}.')
        self.mic: str = exchange_calendars.resolve_alias(mic)
        self._origin = f"exchange_calendars {exchange_calendars.__version__}"
        self._usual: Any = exchange_calendars.get_calendar(mic)
        least, most = self._usual.bound_min(), self._usual.bound_max()
        self.first: date = least.date() if least else date.min
        self.last: date = most.date() if most else date.max
        self.timezone = str(self._usual.tz)
        self.opens: time = self._usual.open_times[-1][1]
        self.closes: time = self._usual.close_times[-1][1]

    def days(self, first: date, last: date) -> TradingDaysRecorded:
        margin = timedelta(days=30)  # The library refuses a period with no trading day.
        start, end = max(first - margin, self.first), min(last + margin, self.last)
        published = type(self._usual)(start=start.isoformat(), end=end.isoformat())
        sessions, regular = set(published.sessions.date), published.regular_holidays
        named = regular.holidays(start, end, return_name=True).items() if regular else ()
        names = {day.date(): name for day, name in named}
        closed, opened = {}, []
        for day in (first + timedelta(n) for n in range((last - first).days + 1)):
            if day.weekday() >= SATURDAY:
                opened += [day] if day in sessions else []
            elif day not in sessions:
                weekend = published.weekmask[day.weekday()] == "0"
                usual = f"a {day_name[day.weekday()]}" if weekend else f"a holiday of {self.mic}"
                closed[day] = names.get(day) or usual
        return TradingDaysRecorded(
            calendar=self.mic,
            first=first,
            last=last,
            closed=closed,
            opened=tuple(opened),
            origin=self._origin,
        )

"""When reviews and scheduled cappings fall (IM 2.3.1, 2.4.2, CI 3.1)."""

from calendar import FRIDAY
from datetime import date, timedelta
from typing import NamedTuple

from domain.calendar import DAY, Calendar, month_start, third
from domain.rulebook import Schedule


class ReviewDates(NamedTuple):
    cut_off: date
    announcement: date
    effective: date


def review_in_month(schedule: Schedule, month: date, calendar: Calendar) -> ReviewDates | None:
    """The review whose cut-off is in the month of `month`, if there is one."""
    if month.month not in schedule.cut_off_months:
        return None
    cut_off = month_start(month, 1) - DAY
    if schedule.cut_off == "penultimate-friday":
        cut_off -= timedelta((cut_off.weekday() - FRIDAY) % 7 + 7)
    cut_off = calendar.on_or_before(cut_off)
    later = month_start(month, schedule.months_later)
    if schedule.effective == "first-trading-day":
        effective = calendar.on_or_after(later)
    else:
        eve = calendar.expiry(later) if schedule.effective == "after-expiry" else third(FRIDAY, later)
        effective = calendar.shift(eve, 1)
    return ReviewDates(cut_off, max(cut_off, calendar.shift(effective, -schedule.notice_days)), effective)


def review_cut_off_on(schedule: Schedule | None, day: date, calendar: Calendar) -> ReviewDates | None:
    dates = review_in_month(schedule, day, calendar) if schedule else None
    return dates if dates and dates.cut_off == day else None

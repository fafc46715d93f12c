"""When reviews and scheduled cappings fall (IM 2.3.1, 2.4.2, CI 3.1)."""

from calendar import FRIDAY
from datetime import date, timedelta
from typing import NamedTuple

from domain.rulebook.model import Capping, Schedule
from domain.values import DAY, Calendar, month_start, third


class ReviewDates(NamedTuple):
    cut_off: date
    announcement: date
    effective: date


def _cut_off_in_month(schedule: Schedule, month: date, calendar: Calendar) -> date | None:
    if month.month not in schedule.cut_off_months:
        return None
    cut_off = month_start(month, 1) - DAY
    if schedule.cut_off == "penultimate-friday":
        cut_off -= timedelta((cut_off.weekday() - FRIDAY) % 7 + 7)
    return calendar.on_or_before(cut_off)


def review_in_month(schedule: Schedule, month: date, calendar: Calendar) -> ReviewDates | None:
    """The review whose cut-off is in the month of `month`, if there is one."""
    if (cut_off := _cut_off_in_month(schedule, month, calendar)) is None:
        return None
    later = month_start(month, schedule.months_later)
    if schedule.effective == "first-trading-day":
        effective = calendar.on_or_after(later)
    else:
        eve = calendar.expiry(later) if schedule.effective == "after-expiry" else third(FRIDAY, later)
        effective = calendar.shift(eve, 1)
    return ReviewDates(cut_off, max(cut_off, calendar.shift(effective, -schedule.notice_days)), effective)


def review_cut_off_on(schedule: Schedule | None, day: date, calendar: Calendar) -> ReviewDates | None:
    if schedule and _cut_off_in_month(schedule, day, calendar) == day:
        return review_in_month(schedule, day, calendar)
    return None


def capping_in_month(rules: Capping, month: date, calendar: Calendar) -> date | None:
    """The day from which that month's scheduled capping applies, if it has one."""
    if month.month not in rules.months:
        return None
    if rules.effective == "after-third-friday":
        return calendar.shift(third(FRIDAY, month), 1)
    return calendar.on_or_after(month_start(month))

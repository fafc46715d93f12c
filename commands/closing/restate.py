"""What follows every command: closed days that it touched are restated, and new days are closed."""

from datetime import date

from commands.closing.back_filling import warn_of_back_filled_splits
from commands.closing.checking import CloseCheck
from commands.closing.convergence import Convergence
from commands.closing.deciding import Decider
from commands.closing.jumps import watch_close
from commands.closing.lost_days import give_up_lost_days, no_prices, report_gaps
from commands.closing.reminders import remind_of_suspensions
from commands.closing.series.deciding import SeriesDecider
from commands.unit_of_work import UnitOfWork
from domain.trading_day.events import DayClosed
from domain.values import Faults, Refusal


class DayRefused(Refusal):
    """A day that cannot be closed. The days before it can."""

    code = "day_refused"

    def __init__(self, day: date, *faults: str) -> None:
        super().__init__(f"{day} cannot be closed.", *faults)
        self.day = day


def restate(work: UnitOfWork) -> int:
    """Bring the figures up to date and publish them. Returns how many levels were restated."""
    give_up_lost_days(work)
    book, decider, series = work.book, Decider(work), SeriesDecider(work)
    decider.withdraw_redefined()
    decider.follow_calendar()
    work.flush()
    warn_of_back_filled_splits(work)
    since, through = work.changes.since, book.last_closed
    if work.close_through:
        restored = since if work.changes.priced else None  # A reversal may bring prices back and close them.
        since, through = min(filter(None, (book.next_to_close(), restored))), work.close_through
    if since and through and since <= through:
        _recalculate(work, decider, series, since, through)
        decider.report(since)
    if work.close_through and (notice := book.venue.notice(work.close_through)):
        work.warn(notice)
    series.decide(since)
    work.flush()
    return work.projector.publish(work.stamp) if work.recorded else 0


def _recalculate(
    work: UnitOfWork, decider: Decider, series: SeriesDecider, since: date, through: date
) -> None:
    book, faults = work.book, Faults()
    first, closed_through = book.first_day or since, book.last_closed or date.min
    touched, start, gaps = sorted(work.changes.securities), max(since, first), list[date]()
    for index in book.indices.values():
        if (base_date := index.definition.base_date) < min(first, index.ends):
            faults.add(
                f"The base date of {index.code}, {base_date}, is before the first day with prices, {first}. "
                "It needs the earlier prices. Correct the base date only if it is wrong: "
                "that rebases every level."
            )
    faults.refuse_if_any()
    convergence, check = Convergence(work), CloseCheck(work)
    task = "Closing" if work.close_through else "Restating"
    total, reached = (through - start).days + 1, through
    for day in work.projector.recalculate(since, through, decider):
        reached = day.date
        # Prices that arrive late for days before the first make those days a part of the closed ones.
        was_passed = (work.first_day_before or date.max) <= day.date <= closed_through
        is_new, found = not was_passed or day.date in work.changes.calendar, day.opening.faults
        if not day.quotes.securities:
            gaps.append(day.date)
            found = found if was_passed else [no_prices(work, day.date)]
        if unknown := book.venue.unknown(day.date):
            found = [unknown]
        if found and day.date > closed_through:
            raise DayRefused(day.date, *found)
        for fault in found:
            if fault not in faults.found:
                faults.add(fault)
        findings = check.look_at(day) if is_new else ()
        if findings and check.holds:
            raise DayRefused(day.date, *check.why_held(findings))
        if not is_new:
            watch_close(work, day, touched)
        series.observe(day)
        if convergence.is_reached(day.state):
            decider.stop_after(day.date)
            work.projector.stop_deciding()
        if is_new:
            work.record(
                DayClosed(day=day.date, levels=day.published_levels(day.valuations), findings=findings)
            )
            remind_of_suspensions(work, day)
        work.progress(task, (day.date - start).days + 1, total)
    if ended_early := book.calendar.shift(reached, 1) <= through:
        work.progress(task, total, total)
    faults.refuse_if_any()
    report_gaps(work, gaps, since, reached if ended_early else date.max)

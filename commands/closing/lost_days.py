"""Closed days that have lost their prices, or their place in the calendar."""

from collections.abc import Sequence
from datetime import date

from commands.closing.deciding import keep_open
from commands.closing.series.paying import withdraw_unclosed
from commands.unit_of_work import UnitOfWork
from domain.derivative_series.events import SeriesListingCancelled
from domain.oversight.open_items import OpenItem
from domain.trading_day.events import CloseWithdrawn
from domain.values import DAY

ORIGIN = "days without prices"
STRAY_AFTER = 5
"""With so many empty trading days after it, a first day is more likely a wrong date than a start."""


def give_up_lost_days(work: UnitOfWork) -> None:
    """The closed days end on one that has prices, and nothing stays decided on a day that is not closed."""
    book, changes = work.book, work.changes
    if book.last_closed in changes.emptied:
        withdraw_close(work, book.last_closed)
    if not (changes.emptied or changes.calendar or changes.unclosed):
        return
    first, last = book.first_day or date.max, book.last_closed or date.min
    for day, decisions in sorted(book.decisions.items()):
        if not first <= day <= last:  # Those of a new closure move with the calendar.
            for decision in list(decisions.values()):
                work.record(decision.withdrawal())
    if changes.unclosed:
        _undo_series(work)
        withdraw_unclosed(work)
        keep_open(work, (), lambda item: item.date > last)


def withdraw_close(work: UnitOfWork, day: date) -> None:
    """From `day` on, and from any days without prices just before it."""
    work.flush()
    book = work.book
    last = max(work.prices.days(work.first_day_before or day, day - DAY), default=None)
    first = book.calendar.shift(last, 1) if last else work.first_day_before or day
    work.warn(f"The days from {first} are no longer closed, and their levels are withdrawn.")
    work.record(CloseWithdrawn(first, last))


def _undo_series(work: UnitOfWork) -> None:
    """With a closed day left, they are reviewed as of that day. With none, nothing is decided for them."""
    book, register = work.book, work.book.derivatives
    horizon = book.calendar.shift(book.last_closed, 1) if book.last_closed else date.min
    for series in list(register.among(register.series)):
        listing = series.listing
        unfounded = (listing.listed_at and listing.listed_on > horizon) or (
            listing.parent and not book.last_closed
        )
        if unfounded and not series.is_in_use:
            work.record(SeriesListingCancelled(series.id, listing.listed_on))
        elif not book.last_closed:
            for event in (*series.adjust(()), *([series.settled.withdrawal()] if series.settled else ())):
                work.record(event)
        elif series.expiry > book.last_closed:
            work.changes.series.add(series.id)


def report_gaps(work: UnitOfWork, days: Sequence[date], since: date, through: date) -> None:
    """A closed day among others keeps its place without prices, so that its actions are not lost."""
    said = "This closed day has no prices, so every security counts at its start price."
    items = [
        OpenItem(date=day, subject="prices", message=f"{said} {_advice(work, day)}", origin=ORIGIN)
        for day in days
    ]
    keep_open(work, items, lambda item: item.origin == ORIGIN and since <= item.date <= through)


def no_prices(work: UnitOfWork, day: date) -> str:
    """Why a day cannot be closed, and the likeliest way out."""
    calendar, earlier, later = work.book.calendar, work.prices.days(last=day), work.prices.days(day)
    if len(earlier) == 1 and later and calendar.shift(first := earlier[0], STRAY_AFTER) < later[0]:
        return (
            f"There are no prices at all for {calendar.shift(first, 1)}, nor for any day between {first} and "
            f"{later[0]}. Import them. If the rows of {first} have a wrong date, leave them out, or withdraw "
            f"them with `indexledger withdraw-prices --from {first} --to {first} --reason ...`."
        )
    return f"There are no prices at all for {day}. {_advice(work, day)}"


def _advice(work: UnitOfWork, day: date) -> str:
    if work.book.actions_due(day) or any(index.changes_on(day) for index in work.book.indices.values()):
        return "Import the day's file. Changes take effect that day, so it cannot be recorded as a closure."
    return (
        "If the day's file is missing, import it: a closure would leave out the day's level. Only if the "
        f"exchange did not open, record that with `indexledger record-closure {day} --reason ...`."
    )

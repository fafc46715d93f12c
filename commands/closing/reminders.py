"""Time limits that the rulebooks set for people. The ledger warns of them, and changes no figure."""

from datetime import date

from commands.unit_of_work import UnitOfWork
from domain.calculation.days import ClosedDay
from domain.index.aggregate import Index
from domain.values import month_start

DAYS_TO_ASSESS, MONTHS_OF_NOTICE = 5, 6


def remind_of_suspensions(work: UnitOfWork, day: ClosedDay) -> None:
    """CI 5.1: on a suspension's first day, and on the last on which to decide whether the member stays."""
    for security, since in day.state.market.suspended.items():
        deadline = day.book.calendar.shift(since, DAYS_TO_ASSESS)
        if day.date in (since, deadline):
            custom = (code for code, each in day.indices.items() if each.rules.method == "divisor")
            if holders := [code for code in custom if security in day.indices[code].state.basket]:
                work.warn(
                    f"{day.book.ticker(security, day.date)} is suspended since {since}. CI 5.1: decide by "
                    f"{deadline} whether it stays in {', '.join(holders)}. `remove-member` takes it out."
                )


def remind_of_notice(work: UnitOfWork, index: Index, ends: date) -> None:
    """IM 1.2, for the indices that are reviewed. The last closed day stands for today."""
    rules, today = index.rules_on(ends), work.book.last_closed
    if today and rules.schedule and rules.method == "chain":
        notice_ends = month_start(today, MONTHS_OF_NOTICE)
        if (month_start(ends), ends.day) < (notice_ends, today.day):
            work.warn(
                f"{index.code} ends on {ends}, under six months after the last close, {today}. IM 1.2 asks "
                "for six months' notice, unless it cannot be calculated. Check that the market has had it."
            )

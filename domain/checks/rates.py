"""An exchange rate that is far from the one before."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.book import Book
from domain.checks.checked_day import CheckedDay, command
from domain.constituent.actions.cash import Cash
from domain.values import DAY, SecurityId, percent
from domain.values.finding import Finding

MOST_DAYS_BACK, DAYS_AT_FULL_LIMIT = 400, 30


def latest_rate(book: Book, currency: str, before: date) -> tuple[date, Decimal] | None:
    for back in range(1, MOST_DAYS_BACK):
        if rate := book.rates.get((currency, before - back * DAY)):
            return before - back * DAY, rate
    return None


def rate_jumps(day: CheckedDay) -> Iterator[Finding]:
    for currency, rate in sorted(day.book.days[day.date].rates.items()) if day.date in day.book.days else ():
        if not (latest := latest_rate(day.book, currency, day.date)):
            continue
        dated, before = latest
        # A rate strays with the root of time.
        limit = (
            day.limits.rate_jump
            * max(Decimal(1), Decimal((day.date - dated).days) / DAYS_AT_FULL_LIMIT).sqrt()
        )
        if abs(move := rate / before - 1) > limit:
            yield day.finding(
                "rate-jump",
                (currency, before, rate),
                f"The {currency} rate {'falls' if move < 0 else 'rises'} {percent(abs(move))}, from "
                f"{before:f} on {dated} to {rate:f} on {day.date}. Is each for one unit? Correct the wrong "
                f"one with {command(f'record-rate {currency} --date DATE --rate RATE --correct')}.",
                serious=any(map(day.reach, _users(day, currency, dated))),
                size=max(rate / before, before / rate) - 1,
            )


def _users(day: CheckedDay, currency: str, dated: date) -> Iterator[SecurityId]:
    """Those quoted in it, and those whose dividend is converted at either rate."""
    book = day.book
    for security in sorted(book.quoted_abroad):
        if book.constituents[security].profile_on(day.date).currency == currency:
            yield security
    for cum_day in (dated, day.date):
        for action in book.actions_due(book.calendar.shift(cum_day, 1)):
            if isinstance(terms := action.terms, Cash) and terms.currency == currency and not terms.offered:
                yield action.security

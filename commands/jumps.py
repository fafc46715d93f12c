"""Warns of a price that moves so far, with no action to explain it, that a split may be missing."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from commands.work import Work
from domain.calculation.step import ClosedDay
from domain.events import SecurityId
from domain.numbers import money, percent
from domain.trading_day import PricesRecorded

LOW, HIGH = Decimal("0.6"), Decimal("1.4")


def _warning(ticker: str, day: date, before: Decimal, after: Decimal) -> str:
    ratio = max(before, after) / min(before, after)
    near = f"{ratio:.0f}" if abs(ratio - round(ratio)) < ratio / 10 else f"{ratio:.1f}"
    guess = f"split ({near}:1)" if after < before else f"reverse split (1:{near})"
    return (
        f"{ticker} {'falls' if after < before else 'rises'} {percent(abs(after / before - 1))} on {day}, "
        f"from {money(before)} to {money(after)}, and no action explains it. Is a {guess} missing?"
    )


def watch_close(work: Work, day: ClosedDay, securities: Iterable[SecurityId]) -> None:
    """Against the start price, which has the day's actions in it."""
    start, close = day.start, day.prices.counted
    for security in securities:
        before = start.get(security)
        if before and not before * LOW <= close[security] <= before * HIGH:
            spun_off = any(each.parent == security for each in day.opening.spin_offs)
            if not (spun_off or security in day.opening.excluded or security in day.opening.set_prices):
                work.warn(_warning(work.book.ticker(security, day.date), day.date, before, close[security]))


class JumpWatch:
    """Follows the last trades of days not yet closed, so that the warning comes before they are."""

    def __init__(self, work: Work, first: date) -> None:
        self._work = work
        self._day = work.book.calendar.shift(first, -1)
        earlier = work.prices.on(self._day)
        self._last = dict(zip(earlier.securities, earlier.last, strict=False))

    def look_at(self, event: PricesRecorded) -> None:
        book, day = self._work.book, event.quotes.day
        earlier = self._last if book.calendar.shift(day, -1) == self._day else {}
        self._day, self._last = day, dict(zip(event.quotes.securities, event.quotes.last, strict=False))
        if book.is_closed(day):
            return
        for security, after in self._last.items():
            before = earlier.get(security)
            if before and after and not before * LOW <= after <= before * HIGH:
                constituent = book.constituents[security]
                if day not in constituent.changes and all(
                    each.ex_date != day for each in constituent.history
                ):
                    said = _warning(book.ticker(security, day), day, before, after)
                    self._work.warn(said, event.source_of(security))

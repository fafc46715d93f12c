"""Warns of a price that moves so far, with no action to explain it, that a split may be missing."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from itertools import repeat
from operator import truediv

from commands.closing.unmoved import splits_on, warn_if_unmoved
from commands.unit_of_work import UnitOfWork
from domain.calculation.days import ClosedDay
from domain.checks.price_moves import jump_sentence
from domain.trading_day.events import PricesRecorded
from domain.values import SecurityId

LOW, HIGH = Decimal("0.6"), Decimal("1.4")


def _is_jump(before: Decimal, after: Decimal) -> bool:
    return after < before * LOW if after < before else after > before * HIGH


def _warning(ticker: str, day: date, before: Decimal, after: Decimal) -> str:
    ratio = max(before, after) / min(before, after)
    near = f"{ratio:.0f}" if abs(ratio - round(ratio)) < ratio / 10 else f"{ratio:.1f}"
    guess = f"split ({near}:1)" if after < before else f"reverse split (1:{near})"
    return f"{jump_sentence(ticker, day, before, after)} Is a {guess} missing?"


def _warn(
    work: UnitOfWork, security: SecurityId, day: date, before: Decimal, after: Decimal, place: object = None
) -> None:
    weight = round(float(max(before, after) / min(before, after)) - 1, 4)
    work.warn(_warning(work.book.ticker(security, day), day, before, after), place, "jump", weight)


def watch_close(work: UnitOfWork, day: ClosedDay, securities: Iterable[SecurityId]) -> None:
    """Against the start price, which has the day's actions in it."""
    start, close = day.start, day.prices.counted
    splits = {action.security: action for action in splits_on(work.book, day.date)}
    for security in securities:
        effect = day.opening.effects.get(security) if security in splits else None
        if effect and warn_if_unmoved(work, splits[security], effect.previous, close.get(security)):
            continue
        before = start.get(security)
        if before and _is_jump(before, close[security]):
            spun_off = any(each.parent == security for each in day.opening.spin_offs)
            if not (spun_off or security in day.opening.excluded or security in day.opening.set_prices):
                _warn(work, security, day.date, before, close[security])


class JumpWatch:
    """Follows the last trades of days not yet closed, so that the warning comes before they are."""

    def __init__(self, work: UnitOfWork, first: date) -> None:
        self._work = work
        self._day = work.book.calendar.shift(first, -1)
        earlier = work.prices.on(self._day)
        self._securities = earlier.securities
        self._lasts = [str(last or "") for last in earlier.last] or [""] * len(earlier.securities)
        self._floats = _floats(self._lasts)

    def look_at(self, event: PricesRecorded, lasts: list[str]) -> None:
        book, day, securities = self._work.book, event.quotes.day, event.quotes.securities
        floats = _floats(lasts)
        if book.calendar.shift(day, -1) == self._day and not book.is_closed(day):
            self._align(securities)
            for action in (each for each in splits_on(book, day) if each.security in securities):
                place = securities.index(action.security)
                warn_if_unmoved(
                    self._work, action, Decimal(self._lasts[place] or 0), Decimal(lasts[place] or 0)
                )
            # Floats only sift, with a margin: nearly every price is far from the limits.
            low, high = float(LOW) * 1.01, float(HIGH) * 0.99
            ratios = enumerate(map(truediv, floats, self._floats))
            for at in [at for at, ratio in ratios if ratio < low or ratio > high]:
                self._check(event, securities[at], Decimal(self._lasts[at]), Decimal(lasts[at]))
        self._day, self._securities, self._lasts, self._floats = day, securities, lasts, floats

    def _align(self, securities: tuple[SecurityId, ...]) -> None:
        if securities != self._securities:
            earlier = dict(zip(self._securities, self._lasts, strict=True))
            self._lasts = list(map(earlier.get, securities, repeat("")))
            self._floats = _floats(self._lasts)

    def _check(self, event: PricesRecorded, security: SecurityId, before: Decimal, after: Decimal) -> None:
        book, day = self._work.book, event.quotes.day
        constituent = book.constituents[security]
        explained = day in constituent.changes or any(each.ex_date == day for each in constituent.history)
        if _is_jump(before, after) and not explained:
            _warn(self._work, security, day, before, after, event.source_of(security))


def _floats(lasts: list[str]) -> list[float]:
    """No trade is not a number, which is neither above nor below any limit."""
    return list(map(float, lasts if all(lasts) else [last or "nan" for last in lasts]))

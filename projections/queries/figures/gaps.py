"""The days on which our return and the official one part, each with the members that may be to blame."""

import datetime as dt
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import msgspec

from domain.calculation.attribution import prices_of, start_prices_of
from domain.calculation.days import ClosedDay
from domain.calculation.levels import reinvested
from domain.calculation.step import step
from domain.checks.share_count_suspects import ComparedDay, wrong_count
from domain.checks.suspects import Move, Reverts, Suspect, suspects, usual_moves, with_wrong_count
from domain.values import ONE, ZERO, Amounts, SecurityId, Variant, month_start
from projections import tables
from projections.replay import trading_days
from projections.view import View

ROUNDING = Decimal("0.005")
"""Official levels have two decimals, so this much is no difference."""
DAYS_AROUND = 10
"""A wrong share count is tried on so many trading days before a gap, and after it."""
_HISTORY = dt.timedelta(days=90)
_FAR = 25
"""Trading days. Further ahead than this, it is quicker to start again from a checkpoint."""


class Levels(NamedTuple):
    date: dt.date
    ours: Decimal
    official: Decimal


@dataclass(frozen=True, slots=True)
class _Day:
    at: int
    compared: ComparedDay
    gap: Decimal
    members: dict[SecurityId, Move]
    """Only on the day of a gap."""
    reinvested: Decimal


def suspects_by_day(
    view: View, code: str, variant: Variant, days: Sequence[Levels], parted: Sequence[int]
) -> Iterator[tuple[int, list[Suspect]]]:
    """For each place in `days` that is in `parted`, unless the day before it is not among the `days`."""
    waiting, window = deque(parted), deque[_Day](maxlen=2 * DAYS_AROUND + 1)
    for day in _days(view, code, variant, days, set(parted)):
        while waiting and waiting[0] + DAYS_AROUND < day.at:
            yield from _judged(waiting.popleft(), window, days, view.book.currency)
        window.append(day)
    for at in waiting:
        yield from _judged(at, window, days, view.book.currency)


def _judged(
    at: int, window: Sequence[_Day], days: Sequence[Levels], currency: str
) -> Iterator[tuple[int, list[Suspect]]]:
    if (day := next((each for each in window if each.at == at), None)) is None:
        return
    reverts: Reverts = "tomorrow" if _is_undone(days, at) else None
    reverts = reverts or ("yesterday" if _is_undone(days, at - 1) else None)
    earlier = [each.compared for each in reversed(window) if at - DAYS_AROUND <= each.at < at]
    later = [each.compared for each in window if each.at > at]
    counts = {
        security: count
        for security in day.members
        if (count := wrong_count(security, day.compared, earlier, later))
    }
    by_price = suspects(day.members, day.gap, day.reinvested, reverts, currency)
    yield at, with_wrong_count(by_price, day.members, counts)


def _is_undone(days: Sequence[Levels], at: int) -> bool:
    if not 0 < at < len(days) - 1:
        return False
    was, now, then = (each.ours / each.official for each in days[at - 1 : at + 2])
    return abs(then - was) < abs(now - was) / 5


def _days(
    view: View, code: str, variant: Variant, days: Sequence[Levels], parted: set[int]
) -> Iterator[_Day]:
    near = {at for gap in parted for at in range(gap - DAYS_AROUND, gap + DAYS_AROUND + 1)}
    wanted = {
        days[at].date: at
        for at in sorted(near.intersection(range(1, len(days))))
        if days[at].ours
        and days[at - 1].ours
        and view.book.calendar.shift(days[at].date, -1) == days[at - 1].date
    }
    # Gaps may come every day for years, so a member's usual move is measured once a month.
    usual: dict[dt.date, Amounts] = {}
    for closed in _replayed(view, wanted):
        at, index = wanted[closed.date], closed.indices[code]
        before, today, shares = days[at - 1], days[at], index.counted()
        starts, closes = start_prices_of(closed, index.rules), prices_of(closed, variant, index.rules)
        values = {s: (float(q * starts.get(s, ZERO)), float(q * closes[s])) for s, q in shares.items()}
        opening, value = (sum(each[side] for each in values.values()) for side in (0, 1))
        if not (opening and value):
            continue
        gap = today.official / before.official / (today.ours / before.ours) - ONE
        rounding = ROUNDING / today.official + ROUNDING / before.official
        parts = {s: (start / opening, close / value) for s, (start, close) in values.items()}
        members = {}
        if at in parted:
            if not usual.get(month := month_start(today.date), {}).keys() >= shares.keys():
                usual = {month: _usual_moves(view, before.date, list(shares))}
            members = {
                s: Move(
                    view.book.ticker(s, today.date),
                    q,
                    starts.get(s, ZERO),
                    closes[s],
                    usual[month][s],
                    s in closed.opening.effects,
                )
                for s, q in shares.items()
            }
        compared = ComparedDay(float(gap), float(rounding), parts)
        yield _Day(at, compared, gap, members, reinvested(variant, index.rules))


def _replayed(view: View, wanted: dict[dt.date, int]) -> Iterator[ClosedDay]:
    stretches: list[list[dt.date]] = []
    for day, at in wanted.items():
        if not stretches or at - wanted[stretches[-1][-1]] > _FAR:
            stretches.append([])
        stretches[-1].append(day)
    for stretch in stretches:
        state = view.state_before(stretch[0])
        for quotes in trading_days(view.book, view.prices, stretch[0], stretch[-1]):
            closed = step(state, view.book, quotes)
            if closed.date in wanted:
                yield closed


def _usual_moves(view: View, through: dt.date, members: list[SecurityId]) -> Amounts:
    history = view.rows(tables.prices, tables.prices.c.date.between(through - _HISTORY, through))
    return usual_moves([msgspec.json.decode(row.prices, type=Amounts) for row in history], members)

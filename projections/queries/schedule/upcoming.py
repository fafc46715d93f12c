"""The notice of what the coming corporate actions will do (IM 1.3)."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.calculation.attribution import Yesterday
from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.calculation.step import step
from domain.trading_day.quotes import Quotes
from domain.values import DAY, ZERO, SecurityId, tidy
from projections.view import Answer, View

STALE_RATE = dt.timedelta(days=366)
"""An older rate is no basis for an estimate."""


@dataclass(frozen=True, slots=True)
class ExpectedEffect:
    """All of one day's actions on one security, in one index. An empty index means that none holds it."""

    ex_date: dt.date
    ticker: str
    actions: str
    index: str | None = None
    dividend: Decimal | None = None
    factor: Decimal | None = None
    previous_price: Decimal | None = None
    start_price: Decimal | None = None
    shares_before: Decimal | None = None
    shares_after: Decimal | None = None
    weight_after: Decimal | None = None
    dividend_points: Decimal | None = None
    """What the dividend takes out of the price index."""
    removal_points: Decimal | None = None
    """What a delisting at a set price takes out of it."""


def upcoming(view: View, through: dt.date | None = None) -> Answer[ExpectedEffect]:
    """The actions not yet closed, as they would apply if no price or rate moved from the last one."""
    book, last = view.book, view.closed_day(None)
    coming = {day for day, due in book.actions_on.items() if due and last < day <= (through or day)}
    days = list(book.calendar.days(last + DAY, max(coming, default=last)))
    state, rows, calculable = view.state_before(last + DAY), list[ExpectedEffect](), True
    _assume_latest_rates(view, [last, *days], coming)
    for today in days:
        before = {code: Yesterday.of(state, code) for code in state.indices if today in coming}
        day = step(state, book, Quotes(today))
        if day.opening.faults and calculable:
            calculable = False
            view.notes += [f"No effects are shown from {today} on: {fault}" for fault in day.opening.faults]
        rows += _effects(day, before, calculable)
    return view.answer(ExpectedEffect, rows)


def _assume_latest_rates(view: View, days: list[dt.date], ex_dates: set[dt.date]) -> None:
    """The book is this view's own, so the assumed rates go no further."""
    book, assumed = view.book, {}
    for (currency, dated), rate in sorted(book.rates.items(), reverse=True):
        for day in days[bisect_right(days, dated) :] if dated >= days[0] - STALE_RATE else ():
            if (currency, day) not in book.rates:
                book.rates[currency, day], assumed[currency, day] = rate, dated
    for action in (action for day in sorted(ex_dates) for action in book.actions_due(day)):
        terms, cum_day = action.terms.given(), book.calendar.shift(action.ex_date, -1)
        currency = str(terms.get("currency"))
        if terms.keys().isdisjoint(("nok_amount", "local_amount")) and (
            dated_on := assumed.get((currency, cum_day))
        ):
            view.notes.append(
                f"{action.id} is estimated at the {currency} rate of {dated_on}. It needs that of {cum_day}."
            )


def _effects(day: ClosedDay, before: dict[str, Yesterday], calculable: bool) -> Iterator[ExpectedEffect]:
    due = day.book.actions_due(day.date)
    for security in dict.fromkeys(security for action in due for security in action.securities()):
        named = "; ".join(f"{each.terms.noun()} {each.id}" for each in due if security in each.securities())
        row = ExpectedEffect(day.date, day.book.ticker(security, day.date), named)
        if not calculable:
            yield row
            continue
        effect = day.opening.effect(security)
        previous, start = day.opening.previous.get(security), day.start.get(security)
        row = replace(
            row,
            dividend=tidy(effect.dividend),
            factor=tidy(effect.factor),
            previous_price=previous and tidy(previous),
            start_price=start and tidy(start),
        )
        in_indices = []
        for code, index in day.indices.items():
            yesterday = before.get(code, Yesterday({}, {}))
            if security in index.state.basket or security in yesterday.shares:
                in_indices.append(_in_index(row, security, index, yesterday, day))
        yield from in_indices or [row]


def _in_index(
    row: ExpectedEffect, security: SecurityId, index: IndexDay, yesterday: Yesterday, day: ClosedDay
) -> ExpectedEffect:
    counted, effect = index.counted(), day.opening.effect(security)
    total, q = market_value(counted, day.start), counted.get(security, ZERO)
    held, link = yesterday.shares.get(security, ZERO), index.links["price"] if index.links else None
    cash = effect.ordinary if index.rules.method == "divisor" else effect.dividend
    loss = held * index.losses.get(security, ZERO)
    value = loss and market_value(yesterday.shares, day.opening.previous)
    return replace(
        row,
        index=index.index.code,
        shares_before=tidy(held),
        shares_after=tidy(index.state.basket.shares.get(security, ZERO)),
        weight_after=tidy(q * day.start.get(security, ZERO) / total) if total else None,
        dividend_points=tidy(link.previous * q * cash * effect.factor / link.base)
        if link and link.base
        else None,
        removal_points=tidy(yesterday.levels["price"] * loss / value) if value else None,
    )

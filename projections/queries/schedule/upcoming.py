"""The notice of what the coming corporate actions and decisions will do (IM 1.3)."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from domain.calculation.attribution import Yesterday, start_prices_of
from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.calculation.state import State
from domain.values import DAY, ZERO, SecurityId, tidy
from projections.queries.schedule.ahead import days_ahead, uncapped_note
from projections.queries.schedule.decided import Decided, decided
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class ExpectedEffect:
    """All that one day does to one security, in one index. An empty index means that none holds it.

    A decision that moves no shares has a row without figures.
    """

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
    """What is not yet in force, as it would apply if no price or rate moved from the last one."""
    state = view.state_before(view.closed_day(None) + DAY)
    return view.answer(ExpectedEffect, list(expected_effects(view, state, through or dt.date.max)))


def expected_effects(view: View, state: State, through: dt.date) -> Iterator[ExpectedEffect]:
    """It uses up `state`."""
    book, last, calculable = view.book, state.day or dt.date.min, True
    orders: dict[dt.date, list[Decided]] = {}
    for each in decided(book, last):
        if each.date <= through:
            orders.setdefault(book.calendar.on_or_after(each.date), []).append(each)
    coming = {day for day, due in book.actions_on.items() if due and last < day <= through}
    for day, before in days_ahead(view, state, {*coming, *orders}):
        if day.opening.faults and calculable:
            calculable = False
            view.notes += [
                f"No effects are shown from {day.date} on: {fault}" for fault in day.opening.faults
            ]
        due = orders.get(day.date, [])
        yield from _effects(day, before, due, calculable)
        for code in dict.fromkeys(each.subject for each in due if each.kind in ("review", "composition")):
            capped = any(each.subject == code and each.kind == "capping" for each in due)
            view.notes += filter(None, [uncapped_note(view, code, day.date, capped)])


def _effects(
    day: ClosedDay, before: dict[str, Yesterday], orders: list[Decided], calculable: bool
) -> Iterator[ExpectedEffect]:
    due, nothing = day.book.actions_due(day.date), Yesterday({}, {})
    ordered: dict[SecurityId, dict[str, list[str]]] = {}
    for order in orders:
        index = day.indices.get(order.subject) if calculable else None
        concerned = _concerned(order, index, before.get(order.subject, nothing)) if index else ()
        for security in concerned:
            ordered.setdefault(security, {}).setdefault(order.subject, []).append(order.what)
        if not concerned:
            ticker = " ".join(day.book.ticker(security, day.date) for security in order.securities)
            code = order.subject if order.subject in day.book.indices else None
            yield ExpectedEffect(day.date, ticker, order.what, code)
    for security in dict.fromkeys([*(each for action in due for each in action.securities()), *ordered]):
        named = [f"{each.terms.noun()} {each.id}" for each in due if security in each.securities()]
        row = ExpectedEffect(day.date, day.book.ticker(security, day.date), "; ".join(named))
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
            yesterday, own = before.get(code, nothing), ordered.get(security, {}).get(code, [])
            if own or (named and (security in index.state.basket or security in yesterday.shares)):
                here = replace(row, actions="; ".join([*named, *own]))
                in_indices.append(_in_index(here, security, index, yesterday, day))
        yield from in_indices or [row]


def _concerned(order: Decided, index: IndexDay, yesterday: Yesterday) -> list[SecurityId]:
    """Those that it names, or else those whose shares it changes."""
    if order.securities or not order.moves_shares:
        return list(order.securities)
    old, new = yesterday.shares, index.state.basket.shares
    return [s for s in sorted({*old, *new}) if tidy(old.get(s, ZERO)) != tidy(new.get(s, ZERO))]


def _in_index(
    row: ExpectedEffect, security: SecurityId, index: IndexDay, yesterday: Yesterday, day: ClosedDay
) -> ExpectedEffect:
    counted, effect = index.counted(), day.opening.effect(security)
    start = start_prices_of(day, index.rules)
    total, q = market_value(counted, start), counted.get(security, ZERO)
    held, link = yesterday.shares.get(security, ZERO), index.links["price"] if index.links else None
    cash = effect.ordinary if index.rules.method == "divisor" else effect.dividend
    loss = held * index.losses.get(security, ZERO)
    value = loss and market_value(yesterday.shares, day.opening.previous)
    return replace(
        row,
        index=index.index.code,
        shares_before=tidy(held),
        shares_after=tidy(index.state.basket.shares.get(security, ZERO)),
        weight_after=tidy(q * start.get(security, ZERO) / total) if total else None,
        dividend_points=tidy(link.previous * q * cash * effect.factor / link.base)
        if link and link.base
        else None,
        removal_points=tidy(yesterday.levels["price"] * loss / value) if value else None,
    )

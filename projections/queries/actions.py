"""Corporate actions: those recorded, and the notice of what the coming ones will do."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.actions import Action
from domain.calculation.levels import market_value
from domain.calculation.state import Amounts
from domain.calculation.step import ClosedDay, step
from domain.calendar import DAY
from domain.numbers import ZERO, tidy
from domain.trading_day import Quotes
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class CorporateAction:
    id: str
    ex_date: dt.date
    ticker: str
    type: str
    terms: str
    status: str
    source: str | None


def actions(
    view: View, security: str | None = None, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[CorporateAction]:
    book, rows = view.book, []
    only = view.security(security).id if security else None
    for action in sorted((*book.actions.values(), *book.cancelled_actions.values()), key=Action.sequence):
        day = action.ex_date
        if (start or day) <= day <= (end or day) and only in (None, *action.securities()):
            status = (
                "cancelled"
                if action.id not in book.actions
                else "applied"
                if book.is_closed(day)
                else "waiting"
            )
            source, ticker = book.action_sources[action.id], book.ticker(action.security, day)
            rows.append(
                CorporateAction(
                    action.id,
                    day,
                    ticker,
                    action.type,
                    action.spelled_terms(book),
                    status,
                    str(source) if source else None,
                )
            )
    return view.answer(CorporateAction, rows)


@dataclass(frozen=True, slots=True)
class Adjustment:
    index: str
    id: str
    effective_date: dt.date
    terms: str


def adjustments(view: View, code: str | None = None) -> Answer[Adjustment]:
    book = view.book
    indices = [book.indices[view.definition(code).index_code]] if code else book.indices.values()
    rows = [
        Adjustment(index.code, each.id, each.effective_on, each.phrase(book))
        for index in indices
        for each in index.adjustments.values()
    ]
    return view.answer(Adjustment, sorted(rows, key=lambda row: (row.effective_date, row.index)))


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


def upcoming(view: View, through: dt.date | None = None) -> Answer[ExpectedEffect]:
    """The actions not yet closed, as they would apply if no price moved from the last close."""
    book, last = view.book, view.closed_day(None)
    coming = [day for day, due in book.actions_on.items() if due and last < day <= (through or day)]
    state, rows, calculable = view.state_before(last + DAY), list[ExpectedEffect](), True
    for today in book.calendar.days(last + DAY, max(coming, default=last)):
        before = (
            {code: dict(index.basket.shares) for code, index in state.indices.items()}
            if today in coming
            else {}
        )
        for currency in {book.constituents[s].profile_on(today).currency for s in book.quoted_abroad}:
            if rate := book.rates.get((currency, state.day or last)):
                book.rates.setdefault((currency, today), rate)
        day = step(state, book, Quotes(today))
        if day.opening.faults and calculable:
            calculable = False
            view.notes += [
                f"No effects are shown from {today} on, since {fault}" for fault in day.opening.faults
            ]
        rows += _effects(day, before, calculable)
    return view.answer(ExpectedEffect, rows)


def _effects(day: ClosedDay, before: dict[str, Amounts], calculable: bool) -> Iterator[ExpectedEffect]:
    due = day.book.actions_due(day.date)
    for security in dict.fromkeys(security for action in due for security in action.securities()):
        named = "; ".join(f"{each.terms.noun()} {each.id}" for each in due if security in each.securities())
        about = (day.date, day.book.ticker(security, day.date), named)
        if not calculable:
            yield ExpectedEffect(*about)
            continue
        effect, start = day.opening.effect(security), day.start.get(security)
        previous = day.opening.previous.get(security)
        figures = (
            tidy(effect.dividend),
            tidy(effect.factor),
            previous and tidy(previous),
            start and tidy(start),
        )
        holders = [
            code
            for code, index in day.indices.items()
            if security in index.state.basket or security in before.get(code, ())
        ]
        if not holders:
            yield ExpectedEffect(*about, None, *figures)
        for code in holders:
            index = day.indices[code]
            counted = index.counted(day.opening)
            total, q = market_value(counted, day.start), counted.get(security, ZERO)
            link = index.links["price"] if index.links else None
            cash = effect.ordinary if index.rules.method == "divisor" else effect.dividend
            yield ExpectedEffect(
                *about,
                code,
                *figures,
                shares_before=tidy(before.get(code, {}).get(security, ZERO)),
                shares_after=tidy(index.state.basket.shares.get(security, ZERO)),
                weight_after=tidy(q * (start or ZERO) / total) if total else None,
                dividend_points=tidy(link.previous * q * cash * effect.factor / link.base)
                if link and link.base
                else None,
            )

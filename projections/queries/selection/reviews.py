"""What a review selects, and why."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.calculation.decisions import selected_basket
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.calculation.state import IndexState
from domain.index.decisions import ReviewHeld
from domain.reviews.candidates import CutOff
from domain.reviews.capped_members import cap_shares
from domain.reviews.due import hold_review
from domain.reviews.schedule import review_cut_off_on
from domain.reviews.standing import difference
from domain.values import DAY, ZERO, Amounts, Refusal, Stage, percent, tidy
from projections.view import Answer, View

_CHANGES = {(True, True): "stays", (False, True): "enters", (True, False): "leaves", (False, False): "out"}


@dataclass(frozen=True, slots=True)
class Selected:
    ticker: str
    change: str
    """enters, stays, leaves or out"""
    rank: int | None
    shares: Decimal | None
    """Uncapped."""
    free_float: Decimal
    weight: Decimal | None
    capped_weight: Decimal | None
    current_weight: Decimal | None
    market_value: Decimal
    turnover: Decimal | None
    traded: Decimal | None
    reason: str


def review(view: View, code: str, cut_off: dt.date | None = None, everyone: bool = False) -> Answer[Selected]:
    """What a review on that close selects, on the facts as known. It is a preview, and records nothing."""
    index, on = view.book.indices[view.definition(code).index_code], view.closed_day(cut_off)
    if not index.rules_on(on).selection:
        raise Refusal(f"{index.code} has no reviews: its rulebook has no selection.")
    day = view.replayed(on)
    today = day.indices.get(index.code) or IndexDay(index, index.rules_on(on), IndexState())
    held = hold_review(today, CutOff(day, view.prices.activity), on + DAY)
    if held.shortage:
        raise Refusal(f"A review of {index.code} on {on} cannot select: {held.shortage}.")
    scheduled = review_cut_off_on(today.rules.schedule, on, view.book.calendar)
    if scheduled and view.book.composition(index, scheduled.effective):
        view.notes.append(f"The composition given for {scheduled.effective} replaces this review.")
    for decided in view.book.decisions_at(on, Stage.REVIEW, index.code):
        if isinstance(decided, ReviewHeld) and (differs := difference(decided, held, view.book)):
            view.notes.append(
                f"The review that was decided on {on} stands. On the facts now known, {differs}."
            )

    prices, shares = day.state.market.prices, selected_basket(held, day).uncapped
    weights, current = _weights(shares, prices), _weights(today.state.basket.shares, prices)
    capping = today.rules.capping
    capped = next(cap_shares(today, day, capping, shares, on, "review")).weights if capping else weights
    rows = [
        Selected(
            ticker=view.book.ticker(each.security, on),
            change=_CHANGES[each.security in current, each.selected],
            rank=each.rank,
            shares=tidy(shares[each.security]) if each.selected else None,
            free_float=each.free_float,
            weight=weights.get(each.security),
            capped_weight=capped.get(each.security),
            current_weight=current.get(each.security),
            market_value=each.market_value,
            turnover=each.turnover,
            traded=each.traded,
            reason=each.reason,
        )
        for each in held.verdicts
    ]
    bought = sum((max(ZERO, weight - current.get(s, ZERO)) for s, weight in capped.items()), ZERO)
    enter, leave = (
        ", ".join(row.ticker for row in rows if row.change == way) or "none" for way in ("enters", "leaves")
    )
    view.notes.append(
        f"Entering: {enter}. Leaving: {leave}. One-way turnover at these closes: {percent(bought)}."
    )
    return view.answer(Selected, (row for row in rows if everyone or row.shares))


def _weights(shares: Amounts, prices: Amounts) -> Amounts:
    total = market_value(shares, prices)
    return {security: tidy(q * prices[security] / total) for security, q in shares.items()} if total else {}

"""The four methods for something of value that parts from the share (IM 4.7, 4.10)."""

from statistics import median

from domain.calculation.opening import Opening
from domain.calculation.state import SpunOff
from domain.constituent.actions import Action
from domain.constituent.actions.spin_offs import Detachment
from domain.values import ZERO, Ratio, Refusal, SecurityId, money


def detach(terms: Detachment, day: Opening, action: Action) -> None:
    if terms.method == "direct":
        _include(terms, day, action.security)
    elif terms.method == "valuation":
        _deduct(terms, day, action.security)
    elif day.market.held.get(action.security) != "exclude":  # Out of both sums, it needs no fixed price.
        day.market.held[action.security] = terms.method


def _include(terms: Detachment, day: Opening, parent: SecurityId) -> None:
    """IM 4.7.1: the new security enters beside its parent, with a starting price of 0."""
    child, ratio = terms.other, terms.ratio()
    assert child
    assert ratio
    if not day.book.constituents[child].is_listed_on(day.date) or day.market.prices.get(child):
        raise Refusal(
            f"the method direct needs a security that is listed on the ex-date and has no price yet, "
            f"which {day.subject(child)} is not. Check its listed_on, or use the method valuation."
        )
    day.market.prices[child] = ZERO
    day.market.untraded.append(child)
    day.spin_offs.append(SpunOff(day.date, parent, child, ratio, terms.turnover_share))


def _deduct(terms: Detachment, day: Opening, security: SecurityId) -> None:
    """IM 4.7.2, OS 4.7.1: the start price is the previous one less the value that parts."""
    effect = day.effect(security)
    if not effect.price:
        return
    value = median(terms.estimates) if terms.amount is None else terms.amount
    value *= day.cum_rate(terms.currency)
    if value >= effect.price:
        raise Refusal(
            f"the {terms.noun()} worth {money(value)} for {day.subject(security)} is not below its "
            f"price of {money(effect.price)}. The amount is per share of the parent."
        )
    effect.dilute(Ratio(effect.price - value, effect.price))

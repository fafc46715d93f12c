"""Shares that are given for a coming day count its actions. A capping needs them as they are at its close."""

from datetime import date
from decimal import Decimal

from domain.calculation.actions import apply_action
from domain.calculation.days import ClosedDay
from domain.calculation.opening import Opening
from domain.calculation.state import Market
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.issues import Issue, RightsIssue
from domain.constituent.actions.share_counts import TenderOffer
from domain.constituent.actions.spin_offs import Detachment
from domain.editions import Old
from domain.rulebook.model import Rulebook
from domain.values import DAY, UNCHANGED, ZERO, Ratio, Refusal, SecurityId


def before_actions(
    security: SecurityId, q: Decimal, effective: date, rules: Rulebook, day: ClosedDay
) -> Decimal:
    history = day.book.constituents[security].history
    coming = [action for action in history if day.date < action.ex_date <= effective]
    if day.book.keeps(Old.COMPOSITION_ON_THE_WRONG_BASE):
        return _by_the_terms_alone(security, coming, rules, day).inverse().of(q)
    return _foreseen(security, coming, rules, day).inverse().of(q) if coming else q


def _foreseen(security: SecurityId, coming: list[Action], rules: Rulebook, day: ClosedDay) -> Ratio:
    """The actions' own arithmetic, as if all came tomorrow: on today's close, at today's rates."""
    market = day.state.market
    if security not in market.counts:
        return UNCHANGED
    alone = Market(
        counts={security: market.counts[security]}, prices={security: market.prices.get(security, ZERO)}
    )
    tomorrow = Opening(day.date + DAY, day.book, alone, alone.prices, market.earlier_prices)
    for action in coming:
        terms = action.terms
        if isinstance(terms, Cash | Issue | TenderOffer) or (
            isinstance(terms, Detachment) and terms.method == "valuation"
        ):
            try:
                apply_action(action, tomorrow)
            except Refusal:  # The close of its own ex-date will say why.
                continue
    effect = tomorrow.effect(security)
    return rules.share_ratio(effect.split, effect.rights, effect.tendered)


def _by_the_terms_alone(security: SecurityId, coming: list[Action], rules: Rulebook, day: ClosedDay) -> Ratio:
    ratio, price = UNCHANGED, day.state.market.prices.get(security, ZERO)
    for terms in (action.terms for action in coming):
        idle = isinstance(terms, RightsIssue) and (terms.price >= price or rules.method == "divisor")
        if isinstance(terms, Issue) and not idle:
            ratio = ratio.times(terms.ratio())
    return ratio

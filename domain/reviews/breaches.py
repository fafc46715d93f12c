"""Cappings as needed: at any close at which a weight has passed its threshold (IM 2.3.4, 2.4.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import compress, repeat
from operator import mul, truediv

from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.index.decisions import IndexCapped
from domain.reviews.capped_members import capping_event, members_of
from domain.reviews.capping import Capped, breaches, cap, step_down
from domain.rulebook.model import Capping, Stepwise
from domain.values import ONE, ZERO, Amounts, tidy


def as_needed_due(today: IndexDay, day: ClosedDay, rules: Capping, effective: date) -> Iterator[IndexCapped]:
    rule, basket = rules.as_needed, today.state.basket
    if rule is None or _plainly_too_few(len(basket.shares), rules):
        return
    if not breaches(_unit_weights(basket.shares, day, rules), rule):
        return
    capped = cap(members_of(basket.uncapped, day, rules), rules)
    if tidy(capped.scale) != ONE:  # Too few issuers, or too few in the EEA.
        return
    if isinstance(rule, Stepwise) and (
        weights := step_down(members_of(basket.shares, day, rules), rules, rule)
    ):
        capped = Capped(dict.fromkeys(capped.weights, ZERO) | weights)
    yield capping_event(today, day, rules, basket.uncapped, capped, effective, "as needed")


def _plainly_too_few(members: int, rules: Capping) -> bool:
    """No capping can help such an index, and trying one at every close would only take time."""
    may_widen = rules.first_group and rules.first_group.total is not None
    return not may_widen and tidy(rules.reach(members)) < ONE


def _unit_weights(shares: Amounts, day: ClosedDay, rules: Capping) -> Iterator[Decimal]:
    """The largest first. This runs on every close, so it works out no more than is asked for."""
    values = list(map(mul, shares.values(), map(day.state.market.prices.get, shares, repeat(ZERO))))
    if rules.per == "issuer":
        issuers = list(map(day.book.issuers(day.date).__getitem__, shares))
        if len(set(issuers)) < len(issuers):
            sums = dict[str, Decimal]()
            for issuer, value in compress(zip(issuers, values, strict=True), values):
                sums[issuer] = sums[issuer] + value if issuer in sums else value
            values = list(sums.values())
    return map(truediv, sorted(filter(None, values), reverse=True), repeat(sum(values, ZERO)))

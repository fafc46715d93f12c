"""Cappings as needed: at any close at which a weight has passed its threshold (IM 2.3.4, 2.4.3)."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.index.decisions import IndexCapped
from domain.reviews.capped_members import capping_event, members_of, values_of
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
    by_security = values_of(shares, day)
    values: Iterable[Decimal] = by_security.values()
    if rules.per == "issuer":
        issuers, sums = day.book.issuers(day.date), dict[str, Decimal]()
        for security, value in by_security.items():
            issuer = issuers[security]
            sums[issuer] = sums[issuer] + value if issuer in sums else value
        values = sums.values()
    total = sum(values, ZERO)
    return (value / total for value in sorted(values, reverse=True))

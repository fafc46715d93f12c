"""From an index's shares at a close to the event that caps them."""

from collections.abc import Iterator
from datetime import date

from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.constituent.actions.spin_offs import Detachment
from domain.index.decisions import IndexCapped, Trigger
from domain.reviews.capping import Capped, CappingMember, cap, capping_factors
from domain.rulebook.model import Capping
from domain.values import ZERO, Amounts, SecurityId, tidy


def cap_shares(
    today: IndexDay, day: ClosedDay, rules: Capping, uncapped: Amounts, effective: date, trigger: Trigger
) -> Iterator[IndexCapped]:
    if members := members_of(uncapped, day, rules):
        yield capping_event(today, day, rules, uncapped, cap(members, rules), effective, trigger)


def values_of(shares: Amounts, day: ClosedDay) -> Amounts:
    """Those with a value, at their real closes."""
    prices = day.state.market.prices
    return {security: value for security, q in shares.items() if (value := q * prices.get(security, ZERO))}


def members_of(shares: Amounts, day: ClosedDay, rules: Capping) -> list[CappingMember]:
    members = []
    for security, value in values_of(shares, day).items():
        constituent = day.book.constituents[security]
        if rules.per == "issuer":
            unit = day.book.issuers(day.date)[security]
        else:  # Units of equal value rank by their names.
            name = constituent.name_on(day.date)
            unit = f"{name.isin or ''} {name.ticker}"
        members.append(
            CappingMember(security, unit, rules.non_eea is None or constituent.is_eea(day.date), value)
        )
    return members


def capping_event(
    today: IndexDay,
    day: ClosedDay,
    rules: Capping,
    uncapped: Amounts,
    capped: Capped,
    effective: date,
    trigger: Trigger,
) -> IndexCapped:
    values = values_of(uncapped, day)
    total = sum(values.values(), ZERO)
    factors = capping_factors(capped.weights, values)
    for parent, child in valueless_children(day, effective):
        if parent in factors and child in uncapped:
            factors.setdefault(child, factors[parent])
    return IndexCapped(
        index=today.index.code,
        decided_on=day.date,
        effective_on=effective,
        section=rules.section or today.rules.source,
        trigger=trigger,
        uncapped_weights={security: tidy(value / total) for security, value in values.items()},
        weights={security: tidy(weight) for security, weight in capped.weights.items()},
        factors=factors,
        limits_scaled_by=tidy(capped.scale),
    )


def valueless_children(day: ClosedDay, effective: date) -> Iterator[tuple[SecurityId, SecurityId]]:
    """Spin-offs whose value is still in their parent's close, and which so share its factor."""
    market = day.state.market
    if market.untraded:
        yield from ((each.parent, each.child) for each in market.spin_offs if each.child in market.untraded)
    for coming in day.book.calendar.days(day.book.calendar.shift(day.date, 1), effective):
        for action in day.book.actions_due(coming):
            terms = action.terms
            if isinstance(terms, Detachment) and terms.method == "direct" and terms.other:
                yield action.security, terms.other

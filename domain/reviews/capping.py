"""Capping (IM 2.3.4, 2.4.3, 2.6, 2.7, OS 2.2.6, A.2.3.4): one mechanism, with each index's limits."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple, TypeVar

from domain.rulebook.model import Capping, Recap, Stepwise
from domain.values import ONE, ZERO, Amounts, SecurityId, tidy

Key = TypeVar("Key", bound=Hashable)


class CappingMember(NamedTuple):
    """A member as a capping sees it. Those with the same `unit` share one limit."""

    security: SecurityId
    unit: str
    eea: bool
    value: Decimal


class Capped(NamedTuple):
    weights: Amounts
    scale: Decimal = ONE
    """What the limits had to be multiplied by before they could reach 100%."""


def fill(values: Mapping[Key, Decimal], limits: Mapping[Key, Decimal], total: Decimal) -> dict[Key, Decimal]:
    """`w = min(limit, k * u)`, with the one `k` that makes the weights sum to `total`.

    This is where the rulebooks' repeated passes end, reached in one pass from the most constrained.
    """
    rest, weights = sum(values.values(), ZERO), {}
    for key in sorted(values, key=lambda key: limits[key] / values[key]):
        if total * values[key] <= limits[key] * rest:
            break
        weights[key] = limits[key]
        total, rest = total - limits[key], rest - values[key]
    return {key: weights[key] if key in weights else total * value / rest for key, value in values.items()}


def by_unit(members: Sequence[CappingMember], amounts: Amounts | None = None) -> dict[str, Decimal]:
    """The members' values, or other amounts of theirs, summed by unit. The largest comes first."""
    sums: defaultdict[str, Decimal] = defaultdict(Decimal)
    for member in members:
        sums[member.unit] += member.value if amounts is None else amounts[member.security]
    return dict(sorted(sums.items(), key=lambda item: (-tidy(item[1]), item[0])))


def cap(members: Sequence[CappingMember], rules: Capping) -> Capped:
    """The capped weights of members with uncapped values above 0."""
    group = rules.first_group
    count = group.count if group else 0
    capped = _cap_with_first(members, rules, count)
    while group and group.total is not None and count < len(by_unit(members)):
        wider = _cap_with_first(members, rules, count + 1)
        large = (weight for weight in by_unit(members, wider.weights).values() if tidy(weight) > rules.limit)
        if tidy(sum(large, ZERO)) > group.total:
            break
        capped, count = wider, count + 1
    return capped


def _cap_with_first(members: Sequence[CappingMember], rules: Capping, count: int) -> Capped:
    limits = {unit: rules.highest if at < count else rules.limit for at, unit in enumerate(by_unit(members))}
    inside = [member for member in members if member.eea or rules.non_eea is None]
    outside = [member for member in members if not member.eea and rules.non_eea is not None]
    inside_units = {member.unit for member in inside}
    room_inside = sum((limit for unit, limit in limits.items() if unit in inside_units), ZERO)
    room_outside = min(rules.non_eea or ZERO, sum(limits.values(), ZERO) - room_inside)
    scale = ONE / min(ONE, room_inside + room_outside)
    limits = {unit: limit * scale for unit, limit in limits.items()}

    weights = _share(members, limits, ONE)
    group_limit = (rules.non_eea or ONE) * scale
    if tidy(sum((weights[member.security] for member in outside), ZERO)) > tidy(group_limit):
        weights = _share_outside(outside, inside_units, limits, group_limit, room_inside * scale)
        used = by_unit(outside, weights)
        left = {unit: limit - used.get(unit, ZERO) for unit, limit in limits.items()}
        weights |= _share(inside, left, ONE - group_limit)
    return Capped({member.security: weights[member.security] for member in members}, scale)


def _share_outside(
    outside: Sequence[CappingMember],
    inside_units: set[str],
    limits: dict[str, Decimal],
    total: Decimal,
    room: Decimal,
) -> Amounts:
    """The non-EEA group's part. An issuer on both sides gets no more of it than the EEA side can spare."""
    weights = _share(outside, limits, total)
    both = [member for member in outside if member.unit in inside_units]
    spare = max(ZERO, room - (ONE - total))
    if sum((weights[member.security] for member in both), ZERO) <= spare:
        return weights
    others = [member for member in outside if member.unit not in inside_units]
    return _share(both, limits, spare) | _share(others, limits, total - spare)


def _share(members: Sequence[CappingMember], limits: dict[str, Decimal], total: Decimal) -> Amounts:
    values = by_unit(members)
    weights = fill(values, limits, total)
    return {member.security: weights[member.unit] * member.value / values[member.unit] for member in members}


def breaches(weights: Iterable[Decimal], rule: Recap | Stepwise) -> bool:
    """Whether index weights, the largest first, call for a capping between the scheduled ones."""
    if isinstance(rule, Recap):
        return any(
            tidy(weight) > most for most, weight in zip((rule.largest, rule.others), weights, strict=False)
        )
    large = list(takewhile(min(rule.large, rule.most).__lt__, weights))
    return (
        any(tidy(largest) > rule.most for largest in large[:1])
        or _large_total(large, rule) > rule.large_total
    )


def _large_total(weights: Sequence[Decimal], rule: Stepwise) -> Decimal:
    return tidy(
        sum((weight for weight in weights if weight > rule.large and tidy(weight) > rule.large), ZERO)
    )


def step_down(members: Sequence[CappingMember], rules: Capping, rule: Stepwise) -> Amounts | None:
    """IM 2.3.4, daily: from the index values, fix one offender after another. None if that cannot end."""
    values, fixed = by_unit(members), dict[str, Decimal]()
    while free := sum((value for unit, value in values.items() if unit not in fixed), ZERO):
        k = (ONE - sum(fixed.values(), ZERO)) / free
        weights = {unit: fixed.get(unit) or k * value for unit, value in values.items()}
        if over := [unit for unit, weight in weights.items() if tidy(weight) > rule.most]:
            fixed |= dict.fromkeys(over, rules.highest)
        elif _large_total(list(weights.values()), rule) > rule.large_total:
            large = [unit for unit in reversed(weights) if tidy(weights[unit]) > rule.large]
            fixed[min(large, key=weights.__getitem__)] = rules.limit
        else:
            return {each.security: weights[each.unit] * each.value / values[each.unit] for each in members}
    return None


def capping_factors(weights: Amounts, uncapped_values: Amounts) -> Amounts:
    """`w / u`, scaled so that the largest is 1."""
    ratios = {security: weight / uncapped_values[security] for security, weight in weights.items()}
    largest = max(ratios.values())
    return {security: tidy(ratio / largest) for security, ratio in ratios.items()}

"""What the rows of a composition amount to: shares, shares times a free float factor, or weights."""

from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from domain.rulebook.model import Rulebook
from domain.values import ONE, ZERO, Amounts, Faults, Refusal, SecurityId, Source, figure

ROUNDING = Decimal("0.02")
"""How far rounded weights may miss their total. Beyond it, a row is more likely missing."""


class GivenQuantity(NamedTuple):
    name: str
    shares: Decimal | None
    weight: Decimal | None
    free_float: Decimal | None


class Quantities(NamedTuple):
    amounts: Amounts
    by_weight: bool = False
    remark: str | None = None


def quantities(
    rows: Mapping[SecurityId, tuple[GivenQuantity, Source | None]],
    rules: Rulebook,
    subject: str,
    faults: Faults,
) -> Quantities | None:
    """None if a row is at fault. Where every row has both shares and a weight, the shares count."""
    given, rule = {security: quantity for security, (quantity, _) in rows.items()}, rules.weighting.rule
    has_weights = any(quantity.weight is not None for quantity in given.values())
    by_weight = has_weights and not all(quantity.shares for quantity in given.values())
    before = len(faults.found)
    for quantity, source in rows.values():
        if fault := _fault(quantity, by_weight, needs_shares=rule == "market-value"):
            faults.add(f"in {subject}, {fault}", source)
    if len(faults.found) > before:
        return None
    if by_weight and rule == "price":
        raise Refusal(f"{subject} gives weights, but the index holds one share of each. Leave weight empty.")
    if by_weight:
        return _weights({security: quantity.weight or ZERO for security, quantity in given.items()}, subject)
    shares = {
        security: (quantity.shares or ONE) * quantity.free_float
        if quantity.free_float
        else quantity.shares or ONE
        for security, quantity in given.items()
    }
    if rule != "market-value" and len(set(shares.values())) > 1:
        return Quantities(
            shares, remark=f"names the members only: their shares follow the weighting, {rule}."
        )
    return Quantities(
        shares, remark="has both shares and weights. The shares count." if has_weights else None
    )


def _fault(quantity: GivenQuantity, by_weight: bool, needs_shares: bool) -> str | None:
    if not by_weight:
        return f"{quantity.name} needs shares or weight." if needs_shares and not quantity.shares else None
    if quantity.weight is None:
        return f"{quantity.name} has no weight. Give every member a weight, or every member shares."
    if not quantity.weight:
        return f'weight "{quantity.weight}" for {quantity.name} must be above 0. Leave the row out.'
    if quantity.free_float not in (None, ONE):
        said = f'free_float "{quantity.free_float}" for {quantity.name}'
        return f"{said} has no place beside a weight. Leave it empty."
    return None


def _weights(weights: Amounts, subject: str) -> Quantities:
    total = sum(weights.values(), ZERO)
    if abs(total / 100 - ONE) <= ROUNDING:
        weights, total = {security: weight / 100 for security, weight in weights.items()}, total / 100
    if abs(total - ONE) > ROUNDING:
        raise Refusal(
            f"the weights in {subject} sum to {figure(total)}, and neither to 1 nor to 100. Give every "
            "member, as a fraction such as 0.25."
        )
    remark = f"has weights that sum to {figure(total * 100)}%. They are scaled to 100%."
    return Quantities(weights, True, remark if abs(total - ONE) > Decimal("0.0001") else None)

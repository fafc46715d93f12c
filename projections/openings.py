"""An index as it opens: each member's shares and start price, and what turns their value into a level."""

from collections.abc import Iterator
from copy import copy
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeVar

from msgspec import Struct

from domain.calculation.days import OpenDay
from domain.calculation.index_day import IndexDay
from domain.calculation.prices import start_prices
from domain.values import ONE, ZERO, Amounts, SecurityId, Variant, tidy

Part = TypeVar("Part")
MemberChange = Literal["added", "removed", "shares"]


def copied(part: Part) -> Part:
    """A state that can be stepped on without harm to the first. `deepcopy` would take fifty times as long."""
    found: Any = part
    if isinstance(part, dict):
        nested = part and _is_mutable(next(iter(part.values())))
        found = {key: copied(value) for key, value in part.items()} if nested else part.copy()
    elif isinstance(part, list | set):
        found = part.copy()
    elif isinstance(part, Struct) and _is_mutable(part):
        found = copy(part)
        for name in part.__struct_fields__:
            setattr(found, name, copied(getattr(part, name)))
    return found  # type: ignore[no-any-return]


def _is_mutable(part: object) -> bool:
    return (
        not part.__struct_config__.frozen if isinstance(part, Struct) else isinstance(part, dict | list | set)
    )


class Start(NamedTuple):
    """One security at the opening of one index."""

    security: SecurityId
    shares: Decimal
    price: Decimal
    dividend: Decimal
    factor: Decimal
    change: MemberChange | None
    treatment: str | None


def starts(index: IndexDay, day: OpenDay, held: Amounts, changed_only: bool = False) -> Iterator[Start]:
    """The members, and then those that have left since the close at which the index `held` those shares."""
    opening, shares = day.opening, index.state.basket.shares
    prices, treated = (
        start_prices(opening).under(index.rules).counted,
        dict.fromkeys(index.excluded, "excluded"),
    )
    treated = {s: "fixed price" for s, how in opening.market.held.items() if how == "fixed_price"} | treated
    touched = (security for security in {*opening.effects, *treated} if security in shares)
    for security in touched if changed_only and index.kept else shares:
        q, before, effect = shares[security], held.get(security), opening.effects.get(security)
        same = before is not None and (before == q or tidy(before) == tidy(q))
        if not (changed_only and same and effect is None and security not in treated):
            change: MemberChange | None = None if same else "added" if before is None else "shares"
            dividend, factor = (tidy(effect.dividend), tidy(effect.factor)) if effect else (ZERO, ONE)
            yield Start(
                security, tidy(q), tidy(prices[security]), dividend, factor, change, treated.get(security)
            )
    for security in sorted(() if index.kept else held.keys() - shares.keys()):
        price = opening.previous.get(security, ZERO) - index.losses.get(security, ZERO)
        yield Start(security, ZERO, tidy(price), ZERO, ONE, "removed", None)


class StartLevel(NamedTuple):
    """At any prices of the day, the level is `market value / divisor + points`."""

    variant: Variant
    level: Decimal
    market_value: Decimal
    divisor: Decimal | None
    """None if the level does not follow from prices: at a rebasing, or with no member that counts."""
    points: Decimal


def start_levels(index: IndexDay, day: OpenDay) -> Iterator[StartLevel]:
    if not (valuation := index.value(start_prices(day.opening))):
        return
    for variant in index.rules.variants:
        link = index.links and index.links["gross" if variant == "fixing" else variant]
        level, value = tidy(valuation.levels[variant]), tidy(valuation.value)
        if link and link.base and link.previous and not (variant == "fixing" and index.fixing):
            points = link.level(ZERO) - (index.charges[variant].amount if index.charges else ZERO)
            yield StartLevel(variant, level, value, tidy(link.base / link.previous), tidy(points))
        else:
            yield StartLevel(variant, level, value, None, level)

"""The rows of a level's explanation: each member, and whatever else moved it that day."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.calculation.attribution import (
    Yesterday,
    chained_as,
    member_points,
    price_source,
    prices_of,
    removal_points,
)
from domain.calculation.days import ClosedDay
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value, reinvested
from domain.calculation.opening import Effect
from domain.trading_day.events import PricesRecorded
from domain.trading_day.quotes import Quote
from domain.values import DAY, ONE, ZERO, SecurityId, Variant, figure, tidy
from projections.view import View

_NOISE = Decimal("1e-24")
"""Below this, a contribution is only what is left of a third or a seventh in the last working digits."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Contribution:
    """A member, or something else that moved the level. Amounts are in the ledger's currency."""

    kind: str
    """member, excluded, left, removal, base value, rebasing, decrement, previous fixing or set fixing"""
    ticker: str | None = None
    shares: Decimal | None = None
    previous_price: Decimal | None = None
    dividend: Decimal | None = None
    factor: Decimal | None = None
    start_price: Decimal | None = None
    price: Decimal | None = None
    weight: Decimal | None = None
    points: Decimal
    rule: str
    """Which price rule applied, or what the row is."""
    section: str
    source: str | None = None
    """The file and row of the day's prices."""
    event: int | None = None
    """The position at which they were recorded."""


def contributions(
    view: View, today: IndexDay, day: ClosedDay, before: Yesterday, variant: Variant
) -> list[Contribution]:
    """The members by the size of their part, and then the rest."""
    members = [*_members(view, today, day, variant), *_leavers(today, day, before, variant)]
    members.sort(key=lambda row: (-abs(row.points), row.ticker))
    return [*members, *other_parts(today, day, before, variant)]


def _points(number: Decimal) -> Decimal:
    return tidy(number) if abs(number) > _NOISE else ZERO


def price_sources(view: View, day: dt.date) -> dict[SecurityId, tuple[str | None, int]]:
    """The file and row of each security's prices, and the position of their event."""
    found = {}
    for security, each in view.prices.sources(day).items():
        if isinstance(event := each.event, PricesRecorded):
            source = event.source_of(security)
            found[security] = (str(source) if source else None), each.position
    return found


def _members(view: View, today: IndexDay, day: ClosedDay, variant: Variant) -> Iterator[Contribution]:
    opening, prices, counted = day.opening, prices_of(day, variant, today.rules), today.counted()
    points, total = member_points(today, day, variant), market_value(counted, prices)
    quotes, sources = view.prices.on(day.date).by_security(), price_sources(view, day.date)
    for security, q in today.state.basket.shares.items():
        effect, (source, event) = opening.effects.get(security), sources.get(security, (None, None))
        previous = effect.previous if effect else opening.previous.get(security, day.start.get(security))
        rule, section = price_source(day, security, quotes.get(security, Quote()), variant)
        if counts := security in counted:
            rule += _withheld(today, effect, variant)
        elif security in points:
            rule, section = "in neither sum, but for its dividend", "A.2.3.7(8)b"
        else:
            rule, section = "in neither sum", "IM 4.10"
        yield Contribution(
            kind="member" if counts else "excluded",
            ticker=view.book.ticker(security, day.date),
            shares=tidy(q),
            previous_price=previous and tidy(previous),
            dividend=tidy(effect.dividend) if effect else ZERO,
            factor=tidy(effect.factor) if effect else ONE,
            start_price=tidy(day.start[security]) if security in day.start else None,
            price=tidy(prices[security]),
            weight=tidy(q * prices[security] / total) if counts and total else ZERO,
            points=_points(points.get(security, ZERO)),
            rule=rule,
            section=section,
            source=source,
            event=event,
        )


def _withheld(today: IndexDay, effect: Effect | None, variant: Variant) -> str:
    if not (variant == "net" and today.rules.withholding_by_country and effect and effect.dividend):
        return ""
    tax = ONE - reinvested(variant, today.rules, effect.country)
    return f"; {figure(tax * 100)}% is withheld ({effect.country or 'no country'})"


def _leavers(today: IndexDay, day: ClosedDay, before: Yesterday, variant: Variant) -> Iterator[Contribution]:
    removals = removal_points(today, day, before, variant)
    for security in before.shares.keys() - today.state.basket.shares.keys():
        removed, previous = security in removals, day.opening.previous[security]
        yield Contribution(
            kind="removal" if removed else "left",
            ticker=day.book.ticker(security, day.date - DAY),
            shares=tidy(before.shares[security]),
            previous_price=tidy(previous),
            price=tidy(previous - today.losses.get(security, ZERO)),
            points=_points(removals.get(security, ZERO)),
            rule="removed at a set price" if removed else "left at its previous close",
            section="CI 5.1" if removed else "IM 3.4",
        )


def other_parts(
    today: IndexDay, day: ClosedDay, before: Yesterday, variant: Variant
) -> Iterator[Contribution]:
    previous = before.level(variant) or ZERO
    if today.links is None:
        calculated = today.base_value or today.index.definition.base_value
        kind, section = ("rebasing", "IM 4.1") if today.base_value else ("base value", "IM 3.2")
        points = _points(calculated - previous)
        yield Contribution(kind=kind, points=points, rule=f"set to {calculated:f}", section=section)
    else:
        value = market_value(today.counted(), prices_of(day, variant, today.rules))
        calculated = today.links[chained_as(variant)].level(value)
        if today.charges:
            charge = today.charges[variant]
            taken, days = (
                min(calculated, charge.amount),
                f"{charge.days} calendar day{'s' * (charge.days > 1)}",
            )
            rule = f"for {days}" + ", as far as 0" * (taken < charge.amount)
            yield Contribution(kind="decrement", points=_points(-taken), rule=rule, section="its rulebook")
            calculated -= taken
        if variant == "fixing" and (gap := _points(before.levels["gross"] - previous)):
            rule = "it chains from the previous gross close"
            yield Contribution(kind="previous fixing", points=gap, rule=rule, section="A.2.3.5(1)")
    if variant == "fixing" and today.fixing:
        points, rule = _points(today.fixing - calculated), f"set to {today.fixing:f} by the exchange"
        yield Contribution(kind="set fixing", points=points, rule=rule, section="A.2.3.8")

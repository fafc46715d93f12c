"""Why an index closed where it did: each member's part in the change, and the events behind it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import cast

from domain.calculation.attribution import (
    Yesterday,
    chained_as,
    member_points,
    price_rule,
    prices_of,
    removal_points,
)
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import market_value
from domain.calculation.state import IndexState, State, Variant
from domain.calculation.step import ClosedDay, step
from domain.calendar import DAY
from domain.envelope import Recorded
from domain.errors import Refusal, StorageError
from domain.events import SecurityId
from domain.numbers import ONE, ZERO, published, tidy
from domain.trading_day import PricesRecorded, Quote
from projections import tables
from projections.queries import grounds
from projections.queries.restatements import closes
from projections.queries.trail import LoggedEvent
from projections.view import Answer, View

_NOISE = Decimal("1e-24")
"""Below this, a contribution is only what is left of a third or a seventh in the last working digits."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Contribution:
    """A member, or something else that moved the level. Prices and the dividend are in NOK."""

    kind: str
    """member, excluded, left, removal, base value, rebasing, previous fixing or set fixing"""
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


@dataclass(frozen=True, slots=True, kw_only=True)
class LevelExplanation:
    index: str
    date: dt.date
    variant: str
    previous_date: dt.date | None
    previous_level: Decimal | None
    """None on a day that starts the index. The points then sum to the level."""
    level: Decimal
    change: Decimal
    first_published: Decimal | None
    method: str
    section: str
    formula: str
    divisor: Decimal | None
    position: int
    contributions: Answer[Contribution]
    events: Answer[LoggedEvent]


def variant_of(view: View, code: str, variant: str | None) -> Variant:
    definition = view.definition(code)
    variants = definition.variants.split(",")
    variant = variant or ("gross" if "gross" in variants else variants[0])
    if variant not in variants:
        raise Refusal(f'{definition.index_code} has no variant "{variant}". It has {", ".join(variants)}.')
    return cast(Variant, variant)


def yesterday_of(state: State, code: str) -> Yesterday:
    index = state.indices.get(code) or IndexState()
    return Yesterday(dict(index.levels), dict(index.basket.shares))


def explain(
    view: View, code: str, day: dt.date | None = None, variant: str | None = None
) -> LevelExplanation:
    code, on, wanted = view.definition(code).index_code, view.closed_day(day), variant_of(view, code, variant)
    stored = view.rows(tables.levels, tables.levels.c.index_code == code, tables.levels.c.date == on)
    if not (stored and getattr(stored[0], wanted)):
        base_date = view.definition(code).base_date
        cause = f"its base date is {base_date}" if on < base_date else "see `indexledger levels`"
        raise Refusal(f"{code} has no {wanted} level on {on}: {cause}.")
    state = view.state_before(on)
    before, previous_date = yesterday_of(state, code), state.day
    closed = step(state, view.book, view.prices.on(on))
    today, level = closed.indices[code], closed.valuations[code].levels[wanted]
    if tidy(level) != Decimal(getattr(stored[0], wanted)):
        raise StorageError(f"The stored level of {code} on {on} is not what the log gives. Run `verify`.")

    previous = before.levels.get(wanted, before.levels.get(chained_as(wanted)))
    rows = list(_members(view, today, closed, before, wanted))
    rows.sort(key=lambda row: (-abs(row.points), row.ticker))
    rows += _others(today, closed, before, wanted, previous)
    first = next((close.levels.get(code, {}).get(wanted) for close in closes(view, on, on)), None)
    if first and first != published(level):
        view.notes.append(
            f"It was first published as {first}. `indexledger restatements` says who changed it."
        )
    section, formula = _formula(today, wanted)
    return LevelExplanation(
        index=code,
        date=on,
        variant=wanted,
        previous_date=previous_date if previous is not None else None,
        previous_level=previous and tidy(previous),
        level=tidy(level),
        change=tidy(level) - tidy(previous or ZERO),
        first_published=first,
        method=today.rules.method,
        section=section,
        formula=formula,
        divisor=stored[0].divisor and Decimal(stored[0].divisor),
        position=view.position,
        contributions=view.answer(Contribution, rows),
        events=grounds.as_answer(view, _behind(view, today, on, previous_date, before)),
    )


def _points(number: Decimal) -> Decimal:
    return tidy(number) if abs(number) > _NOISE else ZERO


def price_sources(view: View, day: dt.date) -> dict[SecurityId, tuple[str | None, int]]:
    """The file and row of each security's prices, and the position of their event."""
    found = {}
    for each in view.prices.events(day, day):
        if isinstance(event := each.event, PricesRecorded):
            for security in event.quotes.securities:
                source = event.source_of(security)
                found[security] = (str(source) if source else None), each.position
    return found


def _members(
    view: View, today: IndexDay, day: ClosedDay, before: Yesterday, variant: Variant
) -> Iterator[Contribution]:
    opening, prices, counted = day.opening, prices_of(day, variant), today.counted()
    points, total = member_points(today, day, variant), market_value(counted, prices)
    quotes, sources = view.prices.on(day.date).by_security(), price_sources(view, day.date)
    for security, q in today.state.basket.shares.items():
        effect, (source, event) = opening.effects.get(security), sources.get(security, (None, None))
        previous = effect.previous if effect else opening.previous.get(security, day.start.get(security))
        rule, section = price_rule(day, security, quotes.get(security, Quote()), variant)
        counts = security in counted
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
            rule=rule if counts else "in neither sum",
            section=section if counts else "IM 4.10",
            source=source,
            event=event,
        )
    removals = removal_points(today, day, before, variant)
    for security in before.shares.keys() - today.state.basket.shares.keys():
        removed, previous = security in removals, opening.previous[security]
        yield Contribution(
            kind="removal" if removed else "left",
            ticker=view.book.ticker(security, day.date - DAY),
            shares=tidy(before.shares[security]),
            previous_price=tidy(previous),
            price=tidy(previous - today.losses.get(security, ZERO)),
            points=_points(removals.get(security, ZERO)),
            rule="removed at a set price" if removed else "left at its previous close",
            section="CI 5.1" if removed else "IM 3.4",
        )


def _others(
    today: IndexDay, day: ClosedDay, before: Yesterday, variant: Variant, previous: Decimal | None
) -> Iterator[Contribution]:
    if today.links is None:
        calculated = today.base_value or today.index.definition.base_value
        kind, section = ("rebasing", "IM 4.1") if today.base_value else ("base value", "IM 3.2")
        points = _points(calculated - (previous or ZERO))
        yield Contribution(kind=kind, points=points, rule=f"set to {calculated:f}", section=section)
    else:
        value = market_value(today.counted(), prices_of(day, variant))
        calculated = today.links[chained_as(variant)].level(value)
        if variant == "fixing" and (gap := _points(before.levels["gross"] - (previous or ZERO))):
            rule = "it chains from the previous gross close"
            yield Contribution(kind="previous fixing", points=gap, rule=rule, section="A.2.3.5(1)")
    if variant == "fixing" and today.fixing:
        points, rule = _points(today.fixing - calculated), f"set to {today.fixing:f} by the exchange"
        yield Contribution(kind="set fixing", points=points, rule=rule, section="A.2.3.8")


def _formula(today: IndexDay, variant: Variant) -> tuple[str, str]:
    if today.links is None:
        return "IM 4.1" if today.base_value else "IM 3.2", "the base value"
    kept = f"{tidy(ONE - today.rules.withholding_tax):f} * " if variant == "net" else ""
    top = "previous level" + " * the part that survives removals" * (today.survival != ONE)
    if today.rules.method == "divisor":
        income = "" if variant == "price" else f" + shares before any split * {kept}ordinary dividend"
        bottom = "sum(shares * (previous price - special dividend) * factor)"
        return "CI 6", f"{top} * sum(shares * price{income}) / {bottom}"
    start = "previous price" if variant == "price" else f"(previous price - {kept}dividend)"
    formula = f"{top} * sum(shares * price) / sum(shares * {start} * factor)"
    if variant == "fixing":
        return "A.2.3.5(1), IM 3.7", formula.replace("previous level", "previous gross level")
    return "IM 3.2, 3.5", formula


def _behind(
    view: View, today: IndexDay, day: dt.date, yesterday: dt.date | None, before: Yesterday
) -> Iterator[Recorded]:
    securities = {*before.shares, *today.state.basket.shares}
    yield from grounds.of_index(view, today.index, day)
    yield from grounds.of_securities(view, securities, yesterday + DAY if yesterday else day, day)
    for each in grounds.of_days(view, yesterday or day, day):
        if not isinstance(each.event, PricesRecorded) or securities.intersection(
            each.event.quotes.securities
        ):
            yield each

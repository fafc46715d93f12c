"""Why an index closed where it did: each member's part in the change, and the events behind it."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.calculation.attribution import Yesterday
from domain.calculation.index_day import IndexDay
from domain.calculation.step import step
from domain.envelope import Recorded
from domain.trading_day.events import PricesRecorded
from domain.values import DAY, ONE, ZERO, Refusal, StorageError, Variant, figure, published, tidy
from projections import tables
from projections.frames import Framed
from projections.queries.audit import source_events
from projections.queries.audit.contributions import Contribution, contributions
from projections.queries.audit.restatements import closes
from projections.queries.audit.trail import LoggedEvent, without_prices
from projections.queries.narrowing import indices_before
from projections.variants import variant_of
from projections.view import Answer, View


@dataclass(frozen=True, slots=True, kw_only=True)
class LevelExplanation(Framed):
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


def explain(
    view: View, code: str, day: dt.date | None = None, variant: str | None = None
) -> LevelExplanation:
    code, on, wanted = view.definition(code).index_code, view.closed_day(day), variant_of(view, code, variant)
    stored = view.rows(tables.levels, tables.levels.c.index_code == code, tables.levels.c.date == on)
    if not (stored and getattr(stored[0], wanted)):
        base_date = view.definition(code).base_date
        cause = f"its base date is {base_date}" if on < base_date else "see `indexledger levels`"
        raise Refusal(f"{code} has no {wanted} level on {on}: {cause}.")
    book, state = indices_before(view, on, code)
    before, previous_date = Yesterday.of(state, code), state.day
    closed = step(state, book, view.prices.on(on))
    today, level = closed.indices[code], closed.valuations[code].levels[wanted]
    if tidy(level) != Decimal(getattr(stored[0], wanted)):
        raise StorageError(f"The stored level of {code} on {on} is not what the log gives. Run `verify`.")

    previous, rows = before.level(wanted), contributions(view, today, closed, before, wanted)
    first = next((close.levels.get(code, {}).get(wanted) for close in closes(view, on, on)), None)
    if first and first != published(level):
        view.notes.append(
            f"It was first published as {first}. `indexledger restatements` says who changed it."
        )
    section, formula = _formula(today, wanted)
    if today.links and today.charges:
        _, rate, points, days = today.charges[wanted]
        formula += f" - (previous level * {figure(rate)} + {figure(points)}) * {days}/365, and at least 0"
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
        events=source_events.as_answer(view, _behind(view, today, on, previous_date, before)),
    )


def _formula(today: IndexDay, variant: Variant) -> tuple[str, str]:
    if today.links is None:
        return "IM 4.1" if today.base_value else "IM 3.2", "the base value"
    kept = f"{tidy(ONE - today.rules.withholding_tax):f} * " if variant == "net" else ""
    if kept and today.rules.withholding_by_country:
        kept = "(1 - the tax of its country) * "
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
    yield from source_events.of_index(view, today.index, day)
    yield from source_events.of_securities(view, securities, yesterday + DAY if yesterday else day, day)
    for each in source_events.of_days(view, yesterday or day, day):
        event = without_prices(each) if each.topic == PricesRecorded.topic else each.event
        if not isinstance(event, PricesRecorded) or securities.intersection(event.quotes.securities):
            yield each

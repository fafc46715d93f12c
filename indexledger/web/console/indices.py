"""The family, one index, and the explanations of a level and of a weight."""

import datetime as dt
from collections.abc import Iterator, Sequence
from typing import cast

from fastapi import Response

from domain.values import Refusal, Variant
from indexledger.web.console.plots import Mark, Plot, Reading, plot, sparkline
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.today import to_come
from indexledger.web.console.visit import Visit
from indexledger.web.console.wording import plain
from projections.queries.audit.restatements import Restatement
from projections.queries.audit.trail import LoggedEvent
from projections.queries.figures import trends as moves
from projections.variants import usual_variant

PERIODS = {"1m": 31, "3m": 92, "1y": 366, "5y": 1827, "all": None}
_KINDS = {"IndexCapped": "capping", "IndexAdjusted": "adjustment"}


def period_start(visit: Visit, end: dt.date) -> dt.date | None:
    if (period := visit.query.get("period", "1y")) not in PERIODS:
        raise Refusal(f'period "{period}" is not one of {", ".join(PERIODS)}.')
    return end - dt.timedelta(days) if (days := PERIODS[period]) else None


def _variant(visit: Visit) -> Variant | None:
    """The ledger refuses one that the index does not have."""
    return cast(Variant | None, visit.query.get("variant"))


def overview(visit: Visit) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    state = ledger.status(known_at=known_at)
    if state.last_closed is None:
        return render(visit, "unclosed", state=state, indices=ledger.indices(known_at=known_at))
    trends = {trend.code: trend for trend in ledger._ask(known_at, moves.trends, visit.day)}
    coming = ledger.calendar(visit.day + dt.timedelta(1), visit.day + dt.timedelta(200), known_at=known_at)
    return render(
        visit,
        "overview",
        state=state,
        indices=ledger.indices(visit.day, known_at=known_at),
        trends=trends,
        lines={code: sparkline(trend.levels) for code, trend in trends.items()},
        coming=coming,
        decided=to_come(visit),
    )


def index(visit: Visit, code: str) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.day
    variant, start = _variant(visit), period_start(visit, day)
    levels = ledger.levels(code, variant, start, day, known_at=known_at)
    about = next(row for row in ledger.indices(day, known_at=known_at) if row.code == code.strip().upper())
    code, variants = about.code, about.variants.split(",")
    variant = variant or usual_variant(variants)
    restated = [
        row for row in ledger.restatements(code, start, day, known_at=known_at) if row.variant == variant
    ]
    milestones = ledger._ask(known_at, moves.milestones, code)
    readings = [
        Reading(row.date, row.published, visit.url("levels", code, on=row.date, variant=variant))
        for row in levels
    ]
    marks = list(_marks(visit, milestones, restated))
    return render(
        visit,
        "index",
        about=about,
        variant=variant,
        periods=PERIODS,
        start=start,
        kinds=_KINDS,
        levels=levels,
        chart=plot(readings, marks, {row.date: row.first_published for row in restated}),
        members=ledger.composition(code, day, known_at=known_at) if day >= about.base_date else [],
        milestones=milestones,
        restated=restated,
        decided=[each for each in to_come(visit) if each.subject == code],
        intraday=_intraday(visit, code, variant),
    )


def _marks(
    visit: Visit, milestones: Sequence[LoggedEvent], restated: Sequence[Restatement]
) -> Iterator[Mark]:
    for event in milestones:
        link = visit.url("events", event.position)
        yield Mark(event.effective_on, _KINDS.get(event.type, "review"), plain(event.sentence), link)
    # One correction may restate every later day. It is marked on the first.
    for row in {row.restated_by: row for row in reversed(restated)}.values():
        said = f"Restated from {row.first_published} to {row.level or 'no level'}: {row.reason}"
        link = visit.url("levels", row.index, on=row.date, variant=row.variant)
        yield Mark(row.date, "restatement", said, link)


def _intraday(visit: Visit, code: str, variant: Variant) -> Plot | None:
    """With no "as of", a tape that is running after the last close is the one to see."""
    asked = visit.day if visit.as_of else None
    rows = visit.ledger.intraday(code, asked, variant, known_at=visit.known_at)
    return plot(
        [
            Reading(
                dt.datetime.combine(row.date, dt.time.fromisoformat(row.time)),
                row.level,
                visit.url("events", row.position),
            )
            for row in rows
            if row.date >= visit.day
        ]
    )


def level(visit: Visit, code: str) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.day
    found = ledger.explain(code, day, _variant(visit), known_at=known_at)
    restated = (
        row for row in ledger.restatements(code, day, day, known_at=known_at) if row.variant == found.variant
    )
    return render(visit, "level", found=found, restated=next(restated, None))


def membership(visit: Visit, code: str) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.day
    if not (security := visit.query.get("security")):
        raise Refusal("The address names no security. Choose one in the index's composition.")
    found = ledger.explain_membership(code, security, day, known_at=known_at)
    members = ledger.composition(code, day, known_at=known_at)
    member = next((row for row in members if row.ticker == found.ticker), None)
    return render(
        visit,
        "membership",
        found=found,
        member=member,
        counts=next(iter(ledger.shares(security, day, known_at=known_at)), None) if member else None,
        decided=[each for each in to_come(visit) if each.subject == found.index],
        total=sum(row.shares * row.price for row in members if row.treatment != "excluded"),
    )


PAGES = (
    Page("/", overview),
    Page("/indices/{code:path}", index),
    Page("/levels/{code:path}", level),
    Page("/members/{code:path}", membership),
)

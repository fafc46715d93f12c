"""Securities, their actions and prices, and the liquidity segments."""

from collections import Counter

from fastapi import Response

from domain.values import Refusal
from indexledger.web.console.indices import PERIODS, period_start
from indexledger.web.console.plots import Mark, Reading, plot
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.today import to_come
from indexledger.web.console.visit import Visit
from indexledger.web.console.wording import plain, words
from projections.queries.figures.memberships import memberships
from projections.queries.figures.security_day import security_day

ACTIONS_SHOWN = 12


def securities(visit: Visit) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    day = visit.any_day
    actions = ledger.actions(known_at=known_at)
    return render(
        visit,
        "securities",
        day=day,
        securities=ledger.securities(None if "all" in visit.query else day, known_at=known_at),
        coming=[row for row in actions if not day or row.ex_date > day][:ACTIONS_SHOWN],
        recent=[row for row in reversed(actions) if day and row.ex_date <= day][:ACTIONS_SHOWN],
    )


def security(visit: Visit, name: str) -> Response:
    ledger, known_at = visit.ledger, visit.known_at
    about, notes = ledger._security(name, visit.any_day, known_at=known_at)
    key = about.isin or about.ticker
    actions = ledger.actions(key, known_at=known_at)
    if not (visit.when and visit.when.last_closed):
        return render(visit, "security", about=about, key=key, notes=notes, actions=actions, closed=False)
    day = visit.day
    prices = ledger.prices(key, period_start(visit, day), day, known_at=known_at)
    factors = [row for row in ledger.factors(key, known_at=known_at) if row.ex_date <= day]
    # The chart is adjusted to the day shown, so that it ends at that day's own price.
    scale = prices[-1].price / prices[-1].adjusted if prices else 1
    readings = [
        Reading(row.date, row.adjusted * scale, visit.url("prices", key, on=row.date)) for row in prices
    ]
    held, ahead = (
        ledger._ask(known_at, memberships, about.ticker, day) if about.listed_on <= day else [],
        to_come(visit),
    )
    codes = {each.code for each in held}
    marks = [
        Mark(
            row.ex_date,
            "action",
            f"{words(row.type)}: {plain(row.terms)}",
            visit.url("prices", key, on=row.ex_date),
        )
        for row in actions
        if row.status == "applied"
    ]
    return render(
        visit,
        "security",
        about=about,
        key=key,
        notes=notes,
        actions=actions,
        closed=True,
        periods=PERIODS,
        last=readings[-1] if readings else None,
        chart=plot(readings, marks),
        factors=factors,
        held=held,
        decided=[
            each
            for each in ahead
            if (about.id in each.securities if each.securities else each.subject in codes)
        ],
        counts=[row for row in ledger.shares(key, known_at=known_at) if row.date <= day],
        segment=next(
            (row for row in ledger.segments(day, known_at=known_at) if row.ticker == about.ticker), None
        ),
        has_series=bool(ledger.series(day, key, known_at=known_at)),
    )


def price(visit: Visit, name: str) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.day
    found = ledger._ask(known_at, security_day, name, day)
    currency = ledger._ask(known_at, lambda view: view.security(name, day).profile_on(day).currency)
    counts = ledger.shares(name, day, known_at=known_at)
    return render(visit, "price", found=found, counts=counts, currency=currency)


def segments(visit: Visit) -> Response:
    ledger, known_at, day = visit.ledger, visit.known_at, visit.day
    members = ledger.segments(day, known_at=known_at)
    try:
        ranking = ledger.ranking("turnover", day, known_at=known_at)
        ranks, notes = {row.ticker: row for row in ranking}, ranking.notes
    except Refusal as refusal:  # Segments are known even where the prices give nothing to rank by.
        ranks, notes = {}, (str(refusal),)
    counts = Counter(row.segment for row in members)
    return render(
        visit,
        "segments",
        members=members,
        counts=counts,
        ranks=ranks,
        notes=notes,
        decided=[each for each in to_come(visit) if each.subject == "segments"],
    )


def segment_membership(visit: Visit, name: str) -> Response:
    found = visit.ledger.explain_segment(name, visit.day, known_at=visit.known_at)
    return render(visit, "segment_membership", found=found)


PAGES = (
    Page("/securities", securities),
    Page("/securities/{name:path}", security),
    Page("/prices/{name:path}", price),
    Page("/segments", segments),
    Page("/segments/{name:path}", segment_membership),
)

"""The event trail, one event, and the check of the whole chain."""

import datetime as dt
from dataclasses import dataclass

from fastapi import Response
from fastapi.responses import RedirectResponse

from domain.envelope import event_types
from domain.values import VerificationFailed
from indexledger.web.console.payloads import laid_out
from indexledger.web.console.rendering import render
from indexledger.web.console.routing import Page
from indexledger.web.console.visit import Visit, whole_number
from infrastructure.store.verification import Verified
from projections.queries.audit.searching import search
from projections.queries.audit.trail import EventFilter

PAGE = 50


@dataclass(frozen=True, slots=True)
class Verification:
    """The last one that this server ran. It is kept in memory only."""

    at: dt.datetime
    passed: Verified | None
    fault: str | None = None


def trail(visit: Visit) -> Response:
    ledger, known_at, given = visit.ledger, visit.known_at, visit.query
    after, before = (
        whole_number(given[name], name) if name in given else None for name in ("after", "before")
    )
    only = EventFilter(
        key=given.get("key"),
        security=given.get("security"),
        type=given.get("type"),
        actor=given.get("actor"),
        effective_to=None if "later" in given else visit.as_of,
        after=after,
        before=before,
    )
    return render(
        visit,
        "trail",
        found=ledger._ask(known_at, search, only, given.get("q", ""), PAGE),
        head=ledger.head(known_at=known_at),
        types=sorted(event_types()),
        verification=visit.request.app.state.last_verification,
    )


def event(visit: Visit, position: str) -> Response:
    found, linked = visit.ledger._stored_event(
        whole_number(position, "The position"), known_at=visit.known_at
    )
    return render(visit, "event", found=found, linked=linked, payload=laid_out(found.payload, found.tickers))


def verify(visit: Visit) -> Response:
    """Always of the whole log, since every reader is shown the result."""
    try:
        passed, fault = visit.ledger.verify(visit.form.get("head") or None), None
    except VerificationFailed as failure:
        if visit.form.get("head"):  # The hash may be what is wrong, so the others are told neither way.
            visit.request.app.state.last_verification = None
            raise
        passed, fault = None, str(failure)
    visit.request.app.state.last_verification = Verification(dt.datetime.now(dt.UTC), passed, fault)
    return RedirectResponse(visit.url("events"), 303)


PAGES = (
    Page("/events", trail),
    Page("/events/{position}", event),
    Page("/verify", verify, sent_from="/events", threads="slow"),
)

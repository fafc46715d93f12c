"""The queries of `Ledger`, each at an address."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any

from anyio import CapacityLimiter, to_thread
from fastapi import FastAPI, Request, Response

from commands.backtesting.backtest import Backtest
from domain.rulebook.reading import built_in_text
from indexledger.api.declaring import queries_of
from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of
from indexledger.web.formats import Format, Page, Reply, model_of, tables_of
from indexledger.web.parameters import parameter, parameters_of
from indexledger.web.routing import add_route
from projections.known_at import KnownAt
from projections.queries.audit.diff import Difference
from projections.queries.audit.trail import EventFilter, LoggedEvent


@dataclass(frozen=True, slots=True)
class Approvals:
    on: bool


def approvals_on(ledger: Ledger, known_at: KnownAt = None) -> Approvals:
    """Whether reviews, judgements and corrections wait for a second person."""
    return Approvals(ledger.approvals_on(known_at=known_at))


@wraps(Ledger.backtest)
def backtest(
    ledger: Ledger, rulebook: str | None = None, rulebook_text: str | None = None, **values: Any
) -> Backtest:
    if rulebook and rulebook_text is None:  # A request must not make the server read a file.
        rulebook_text = built_in_text(rulebook.lower())
    return ledger.backtest(rulebook, rulebook_text=rulebook_text, **values)


SLOW = (backtest, Ledger.verify, Ledger.replay_tape, Ledger.evidence)
"""They replay much of the log, so they take turns."""

OR_CSV = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
FORMAT = parameter("format", Format | None, description="Default: json, or by the Accept header.")


def threads_for(app: FastAPI, method: Callable[..., Any]) -> CapacityLimiter:
    threads: CapacityLimiter = app.state.threads["slow" if method in SLOW else "reads"]
    return threads


def limit_parameter(app: FastAPI, default: int | None = None) -> inspect.Parameter:
    most = app.state.settings.most_page_rows
    return parameter("limit", int | None, default and min(default, most), ge=1, le=most)


def _add_query(app: FastAPI, path: str, method: Callable[..., Any]) -> None:
    model, paged = model_of(inspect.signature(method, eval_str=True).return_annotation)
    parameters, name = [*parameters_of(method, path), FORMAT], method.__name__
    if paged:
        parameters += [limit_parameter(app), parameter("offset", int, 0, ge=0)]

    def answer(reply: Reply, offset: int, values: dict[str, Any]) -> Response:
        found = method(ledger_of(reply.request), **values)
        if not paged:
            return reply.record(found)
        main, end = next(iter(tables_of(found).values())), offset + reply.size
        following: dict[str, object] = {"offset": end, "known_at": main.position}
        if isinstance(found, Difference):
            following |= {"known_at": found.earlier, "against": found.later}
        return reply.page(found, main[offset:end], following if end < len(main) else None)

    async def endpoint(
        request: Request, format: Format | None, limit: int | None = None, offset: int = 0, **values: Any
    ) -> Response:
        threads = threads_for(app, method)
        return await to_thread.run_sync(
            answer, Reply(request, format, limit), offset, values, limiter=threads
        )

    options = {"response_model": model, "responses": OR_CSV, "tags": ["Queries"]}
    add_route(
        app, "GET", f"/api/{path}", "reader", endpoint, parameters, name=name, about=method.__doc__, **options
    )


def _add_events(app: FastAPI) -> None:
    """The trail is too long to be read whole, so it is paged by position."""

    def answer(reply: Reply, known_at: str | None, only: EventFilter) -> Response:
        found = ledger_of(reply.request).events(only, limit=reply.size + 1, known_at=known_at)
        rows, found.notes = found[: reply.size], tuple(n for n in found.notes if "There are more" not in n)
        more = len(found) > len(rows)
        return reply.page(
            found, rows, {"after": rows[-1].position, "known_at": found.position} if more else None
        )

    async def endpoint(
        request: Request, format: Format | None, limit: int | None, known_at: str | None, **only: Any
    ) -> Response:
        reply, threads = Reply(request, format, limit), threads_for(app, Ledger.events)
        return await to_thread.run_sync(answer, reply, known_at, EventFilter(**only), limiter=threads)

    parameters = [*parameters_of(EventFilter.__init__, ""), *parameters_of(Ledger.head, "")]
    parameters += [FORMAT, limit_parameter(app)]
    options: dict[str, Any] = {"response_model": Page[LoggedEvent], "responses": OR_CSV, "tags": ["Queries"]}
    about = "The event trail, in plain sentences."
    add_route(
        app, "GET", "/api/events", "reader", endpoint, parameters, name="events", about=about, **options
    )


def add_queries(app: FastAPI) -> None:
    for method, declared in queries_of(Ledger).items():
        if declared.route:
            _add_query(app, declared.route, method)
    _add_query(app, "backtest", backtest)
    _add_query(app, "approvals", approvals_on)
    _add_events(app)

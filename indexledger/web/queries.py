"""The queries of `Ledger`, each at an address."""

import inspect
from collections.abc import Callable
from typing import Any, get_args, get_origin

from fastapi import FastAPI, Request, Response
from starlette.concurrency import run_in_threadpool

from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of
from indexledger.web.formats import Format, Page, Reply
from indexledger.web.routing import add_route, parameter, parameters_of
from projections.queries.trail import EventFilter, LoggedEvent
from projections.view import Answer

# A code or a ticker may have a slash in it.
_INDEX, _SECURITY = "indices/{code:path}", "securities/{security:path}"

QUERIES: dict[str, Callable[..., Any]] = {
    "status": Ledger.status,
    "head": Ledger.head,
    "open-items": Ledger.open_items,
    "indices": Ledger.indices,
    f"{_INDEX}/levels": Ledger.levels,
    f"{_INDEX}/composition": Ledger.composition,
    f"{_INDEX}/divisors": Ledger.divisors,
    f"{_INDEX}/review": Ledger.review,
    "securities": Ledger.securities,
    f"{_SECURITY}/shares": Ledger.shares,
    f"{_SECURITY}/factors": Ledger.factors,
    f"{_SECURITY}/prices": Ledger.prices,
    f"{_SECURITY}/free-float": Ledger.free_float,
    "actions": Ledger.actions,
    "upcoming": Ledger.upcoming,
    "adjustments": Ledger.adjustments,
    "calendar": Ledger.calendar,
    "segments": Ledger.segments,
    "ranking": Ledger.ranking,
}
_CSV: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}
_FORMAT = parameter("format", Format | None, description="Default: json, or by the Accept header.")


def limit_parameter(app: FastAPI, default: int | None = None) -> inspect.Parameter:
    most = app.state.settings.most_page_rows
    return parameter("limit", int | None, default and min(default, most), ge=1, le=most)


def _add_query(app: FastAPI, path: str, method: Callable[..., Any]) -> None:
    returned = inspect.signature(method, eval_str=True).return_annotation
    parameters = [*parameters_of(method, path), _FORMAT]
    pinned = any(each.name == "known_at" for each in parameters)
    if get_origin(returned) is Answer:
        parameters += [limit_parameter(app), parameter("offset", int, 0, ge=0)]
        returned = Page.__class_getitem__(get_args(returned)[0])

    def answer(reply: Reply, offset: int, values: dict[str, Any]) -> Response:
        found = method(ledger_of(reply.request), **values)
        if not isinstance(found, Answer):
            return reply.record(found)
        end = offset + reply.size
        following: dict[str, object] = {"offset": end, **({"known_at": found.position} if pinned else {})}
        return reply.page(found, found[offset:end], following if end < len(found) else None)

    async def endpoint(
        request: Request, format: Format | None, limit: int | None = None, offset: int = 0, **values: Any
    ) -> Response:
        return await run_in_threadpool(answer, Reply(request, format, limit), offset, values)

    options = {"response_model": returned, "responses": _CSV, "tags": ["Queries"]}
    name, about = method.__name__, method.__doc__
    add_route(app, "GET", f"/api/{path}", "reader", endpoint, parameters, name=name, about=about, **options)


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
        return await run_in_threadpool(answer, Reply(request, format, limit), known_at, EventFilter(**only))

    conditions = [
        parameter(each.name, str | None) if each.name.startswith("recorded") else each
        for each in parameters_of(EventFilter.__init__, "")
    ]
    parameters = [*conditions, *parameters_of(Ledger.head, ""), _FORMAT, limit_parameter(app)]
    options = {"response_model": Page[LoggedEvent], "responses": _CSV, "tags": ["Queries"]}
    about = "The event trail, in plain sentences."
    add_route(
        app, "GET", "/api/events", "reader", endpoint, parameters, name="events", about=about, **options
    )


def add_queries(app: FastAPI) -> None:
    for path, method in QUERIES.items():
        _add_query(app, path, method)
    _add_events(app)

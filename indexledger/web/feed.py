"""The feed over HTTP: in pages, as server-sent events, and snapshots to follow it from."""

import asyncio
import inspect
from contextlib import suppress
from time import monotonic
from typing import Annotated, Any

from fastapi import FastAPI, Header, HTTPException, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.types import Receive, Scope, Send

from domain.values import LedgerError
from indexledger.api.subscriptions import PAGE
from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of, require
from indexledger.web.feed_schemas import feed_models
from indexledger.web.formats import json_response
from indexledger.web.hub import Hub
from indexledger.web.parameters import parameter, parameters_of
from indexledger.web.queries import limit_parameter
from indexledger.web.routing import add_route
from projections.feed.topics import TOPICS, FeedFilter

STALL_SECONDS = 60.0
RECHECK_SECONDS = 10.0
_MEDIA_TYPE = "text/event-stream"
_HEADERS = [(b"content-type", _MEDIA_TYPE.encode()), (b"x-accel-buffering", b"no")]


class _Stream(Response):
    """It ends when the subscriber leaves or stalls, its token is revoked, or the server stops."""

    def __init__(self, request: Request, cursor: str, selection: FeedFilter) -> None:
        super().__init__()
        self._request, self._start = request, (cursor, selection)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        state = self._request.app.state
        hub: Hub = state.hub
        if hub.subscribers >= (most := state.settings.most_subscribers):
            detail = (
                f"This server has its limit of {most:,} subscribers. Try again, or read the feed in pages."
            )
            raise HTTPException(429, detail, {"Retry-After": "5"})
        hub.subscribers += 1
        tasks = [asyncio.create_task(each) for each in (self._send(hub, send), self._until_gone(receive))]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in done:
                task.result()
        finally:
            hub.subscribers -= 1
            for task in tasks:
                task.cancel()

    async def _until_gone(self, receive: Receive) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass

    async def _send(self, hub: Hub, send: Send) -> None:
        async def write(body: bytes, more: bool = True) -> None:
            async with asyncio.timeout(STALL_SECONDS):
                await send({"type": "http.response.body", "body": body, "more_body": more})

        await send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
        with suppress(TimeoutError):
            checked = monotonic()
            try:
                await write(b"retry: 1000\n\n")
                async for messages in hub.stream(*self._start):
                    await write(messages)
                    if monotonic() - checked > RECHECK_SECONDS:
                        await require(self._request, "reader")
                        checked = monotonic()
            except (LedgerError, HTTPException) as error:  # The subscriber is told why when it comes back.
                self._request.app.state.log.warning("stream ended", cause=str(error))
            await write(b"", more=False)


async def _feed(
    request: Request, cursor: str | None, limit: int, last_event_id: str | None, **chosen: Any
) -> Response:
    """Each change to the figures, in order.

    With `Accept: text/event-stream` it is a stream that never ends, and resumes from `Last-Event-ID`.
    """
    ledger, cursor = ledger_of(request), last_event_id or cursor
    if _MEDIA_TYPE in request.headers.get("accept", ""):
        return _Stream(request, *await run_in_threadpool(ledger._subscription, cursor, **chosen))
    return await run_in_threadpool(lambda: json_response(ledger.feed(cursor, limit=limit, **chosen)))


async def _snapshot(request: Request, **values: Any) -> Response:
    """The figures as they stand, with the cursor to follow them from."""
    return await run_in_threadpool(lambda: json_response(ledger_of(request).snapshot(**values)))


def add_feed(app: FastAPI) -> None:
    app.state.hub = hub = Hub(app.state.ledger, app.state.log)
    app.state.metrics.subscribers.set_function(lambda: hub.subscribers)
    chosen = [
        parameter("topic", list[str] | None, description=f"Any of {', '.join(TOPICS)}."),
        parameter("index", list[str] | None, description="Index codes."),
        parameter("security", list[str] | None, description="Tickers or ISINs."),
        limit_parameter(app, PAGE),
    ]
    resumed = Annotated[str | None, Header(alias="Last-Event-ID", description="It overrides cursor.")]
    following = [
        parameter("cursor", str | None, description="A cursor, a position or `now`. Default: the beginning."),
        inspect.Parameter("last_event_id", inspect.Parameter.KEYWORD_ONLY, annotation=resumed, default=None),
    ]
    paging = [
        parameter("page", str | None, description="The last `next_page`."),
        *parameters_of(Ledger.head, ""),
    ]
    streamed = {200: {"content": {_MEDIA_TYPE: {"schema": {"type": "string"}}}}}
    page, snapshot = feed_models()
    routes: list[tuple[str, Any, list[inspect.Parameter], dict[str, Any]]] = [
        ("feed", _feed, following, {"response_model": page, "responses": streamed}),
        ("snapshot", _snapshot, paging, {"response_model": snapshot}),
    ]
    for name, endpoint, own, options in routes:
        options |= {"name": name, "about": endpoint.__doc__, "tags": ["Feed"]}
        add_route(app, "GET", f"/api/{name}", "reader", endpoint, [*own, *chosen], **options)

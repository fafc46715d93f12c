"""/healthz, the Prometheus metrics, and a log line for each request."""

from calendar import timegm
from contextlib import suppress
from time import perf_counter
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import (
    CONTENT_TYPE_LATEST,
    CollectorRegistry,
    Counter,
    Gauge,
    Histogram,
    ProcessCollector,
)
from prometheus_client.exposition import generate_latest
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from domain.values import StorageError
from indexledger.web.access import ledger_of
from indexledger.web.formats import json_response
from indexledger.web.routing import add_route


class Metrics:
    """Those of one application, apart from any that the host program has."""

    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)

        def gauge(name: str, about: str) -> Gauge:
            return Gauge(f"indexledger_{name}", about, registry=registry)

        labels = ["route", "status"]
        self.requests = Counter("indexledger_requests", "Requests answered.", labels, registry=registry)
        self.seconds = Histogram(
            "indexledger_request_seconds", "Time until an answer starts.", ["route"], registry=registry
        )
        self.subscribers = gauge("subscribers", "Streams of the feed that are open.")
        self.database_up = gauge("database_up", "1 if the ledger could be read for this scrape.")
        self.position = gauge("position", "The last position of the log.")
        self.last_closed = gauge("last_closed_timestamp_seconds", "The start of the last closed day, in UTC.")
        self.open_items = gauge("open_items", "Open items that wait for a person.")


class Measured:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        state, started = scope["app"].state, perf_counter()

        def count(status: int) -> None:
            # The route's pattern, since labels from the address itself would have no bound.
            route, seconds = getattr(scope.get("route"), "path_format", "other"), perf_counter() - started
            state.metrics.requests.labels(route, status).inc()
            state.metrics.seconds.labels(route).observe(seconds)
            actor = getattr(scope.get("state", {}).get("caller"), "actor", None)
            request = {"method": scope["method"], "path": scope["path"], "actor": actor}
            state.log.info("request", **request, status=status, seconds=round(seconds, 4))

        async def watching(message: Message) -> None:
            if message["type"] == "http.response.start":
                count(message["status"])
            await send(message)

        try:
            return await self._app(scope, receive, watching)
        except Exception:
            count(500)
            raise


def _health(request: Request) -> Response:
    """200 if the ledger can be read, and 503 if not. It needs no token, and tells nothing more."""
    ledger_of(request).head()
    return json_response({"status": "ok"})


def _scraped(request: Request) -> bytes:
    metrics: Metrics = request.app.state.metrics
    metrics.database_up.set(0)
    with suppress(StorageError):
        status = ledger_of(request).status()
        metrics.position.set(status.position)
        metrics.open_items.set(status.open_items)
        metrics.last_closed.set(timegm(status.last_closed.timetuple()) if status.last_closed else 0)
        metrics.database_up.set(1)
    return generate_latest(metrics.registry)


async def _metrics(request: Request) -> Response:
    return Response(await run_in_threadpool(_scraped, request), media_type=CONTENT_TYPE_LATEST)


def add_monitoring(app: FastAPI) -> None:
    app.state.metrics = Metrics()
    app.add_middleware(Measured)
    app.add_api_route("/healthz", _health, name="health", operation_id="health", tags=["Monitoring"])
    app.add_api_route("/healthz", _health, methods=["HEAD"], include_in_schema=False)
    options: dict[str, Any] = {"tags": ["Monitoring"], "response_class": PlainTextResponse}
    add_route(
        app, "GET", "/metrics", "reader", _metrics, (), name="metrics", about="For Prometheus.", **options
    )

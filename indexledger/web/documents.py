"""The queries that give a file, and the one that takes a file."""

from collections.abc import Callable
from functools import partial
from typing import Any

from anyio import to_thread
from fastapi import FastAPI, Request, Response

from indexledger.api.declaring import INDEX
from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of
from indexledger.web.bodies import files_body, one_file
from indexledger.web.formats import Format, Reply, model_of
from indexledger.web.parameters import parameter, parameters_of
from indexledger.web.queries import FORMAT, OR_CSV, threads_for
from indexledger.web.routing import add_route
from indexledger.web.uploads import FILE_NAME, READING, read_options
from projections.queries.figures.reconciliation import Reconciliation

DOCUMENTS: dict[str, tuple[Callable[..., str | bytes], str]] = {
    f"{INDEX}/chart": (Ledger.chart, "image/svg+xml"),
    "published": (Ledger.published_zip, "application/zip"),
    f"{INDEX}/evidence": (
        Ledger.evidence,
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ),
}


def _add_document(app: FastAPI, path: str, method: Callable[..., str | bytes], media_type: str) -> None:
    async def endpoint(request: Request, **values: Any) -> Response:
        make = partial(method, ledger_of(request), **values)
        return Response(
            await to_thread.run_sync(make, limiter=threads_for(app, method)), media_type=media_type
        )

    options: dict[str, Any] = {
        "response_class": Response,
        "responses": {200: {"content": {media_type: {}}}},
        "tags": ["Queries"],
    }
    options |= {"name": method.__name__, "about": method.__doc__}
    add_route(app, "GET", f"/api/{path}", "reader", endpoint, parameters_of(method, path), **options)


async def _reconcile(request: Request, format: Format | None, name: str | None, **values: Any) -> Response:
    """Compare an index's levels with a file of official ones. It records nothing."""
    read = read_options(**{each.name: values.pop(each.name) for each in READING})
    compare = partial(
        ledger_of(request).reconcile, official=await one_file(request, name), read=read, **values
    )
    found = await to_thread.run_sync(compare, limiter=threads_for(request.app, Ledger.reconcile))
    return Reply(request, format, None).page(found, found.days, None)


def add_documents(app: FastAPI) -> None:
    for path, (method, media_type) in DOCUMENTS.items():
        _add_document(app, path, method, media_type)
    path = f"/api/{INDEX}/reconcile"
    parameters = [
        *parameters_of(Ledger.reconcile, path, "official", "read", "tolerance"),
        parameter("tolerance", str, "1", description="In basis points."),
        FILE_NAME,
        *READING,
        FORMAT,
    ]
    options = {"response_model": model_of(Reconciliation)[0], "responses": OR_CSV, "tags": ["Queries"]}
    options |= {"name": "reconcile", "about": _reconcile.__doc__, "body": files_body}
    add_route(app, "POST", path, "reader", _reconcile, parameters, **options)

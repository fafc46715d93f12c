"""Makes a route: its access check, its parameters, and its entry in the OpenAPI document."""

import inspect
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from indexledger.web.access import require
from indexledger.web.parameters import Parameters
from infrastructure.store.tokens import Role

Endpoint = Callable[..., Awaitable[Response]]
Schema = Callable[[], dict[str, Any]]
"""Schemas are slow to make, so they wait until the document is asked for."""


class PlainRoute(Route):
    """For an endpoint that takes the request alone, and so has no use for FastAPI's work on each."""

    def __init__(self, method: str, path: str, endpoint: Endpoint) -> None:
        super().__init__(path, endpoint, include_in_schema=False)
        self.methods = {method}  # Starlette would add HEAD, which a stream cannot answer.

    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["route"] = self  # The metrics count by it.
        await super().handle(scope, receive, send)


def add_route(
    app: FastAPI,
    method: str,
    path: str,
    role: Role,
    endpoint: Endpoint,
    parameters: Iterable[inspect.Parameter],
    *,
    name: str,
    about: str | None,
    body: Schema | None = None,
    **options: Any,
) -> None:
    """`endpoint` takes the request and the parameters. It alone reads the body, so only after the check."""
    taken = Parameters(parameters)

    async def checked(request: Request) -> Response:
        await require(request, role)
        return await endpoint(request, **taken.read(request))

    def described() -> APIRoute:
        def declaration() -> None: ...

        vars(declaration)["__signature__"] = inspect.Signature(taken.declared)
        summary, _, rest = inspect.cleandoc(about or "").partition("\n\n")
        return APIRoute(
            path,
            declaration,
            methods=[method],
            name=name,
            operation_id=name.replace("-", "_"),
            summary=" ".join(summary.split()),
            description=f"{rest}\n\nRole: {role}.".strip(),
            openapi_extra={"requestBody": body()} if body else None,
            **options,
        )

    app.router.routes.append(PlainRoute(method, path, checked))
    app.state.descriptions.append(described)

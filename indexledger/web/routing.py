"""Makes a route: its access check, its parameters, and its entry in the OpenAPI document."""

import inspect
from collections.abc import Awaitable, Callable, Iterable
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.routing import APIRoute

from indexledger.web.access import require
from indexledger.web.parameters import Parameters
from infrastructure.tokens import Role

Endpoint = Callable[..., Awaitable[Response]]
Schema = Callable[[], dict[str, Any]]
"""Schemas are slow to make, so they wait until the document is asked for."""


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

    app.add_api_route(path, checked, methods=[method], name=name, include_in_schema=False)
    app.state.descriptions.append(described)

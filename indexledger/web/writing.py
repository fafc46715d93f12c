"""What every write route shares. The token's owner is the actor."""

import inspect
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Annotated, Any

from anyio import to_thread
from fastapi import FastAPI, Header, Request, Response

from commands.receipt import Receipt
from indexledger.web.parameters import parameter
from indexledger.web.routing import Schema, add_route
from infrastructure.files.json_text import to_json
from infrastructure.store.tokens import Role

_KEY = Header(alias="Idempotency-Key", description="A repeat under the same key records nothing.")
_OPTIONS = (
    parameter("reason", str | None, description="Why, for the audit trail."),
    parameter("correct", bool, False, description="Record what contradicts a recorded fact as a correction."),
    parameter("dry_run", bool, False, description="Show what would change, and record nothing."),
    inspect.Parameter(
        "idempotency_key",
        inspect.Parameter.KEYWORD_ONLY,
        annotation=Annotated[str | None, _KEY],
        default=None,
    ),
)

Prepare = Callable[..., Awaitable[Callable[..., Receipt]]]
"""Reads a request's body, and returns the write that is to be called with the options."""


def add_write(
    app: FastAPI,
    name: str,
    about: str | None,
    role: Role,
    prepare: Prepare,
    body: Schema,
    parameters: Iterable[inspect.Parameter] = (),
) -> None:
    async def endpoint(request: Request, **values: Any) -> Response:
        options = {each.name: values.pop(each.name) for each in _OPTIONS}
        write = partial(await prepare(request, **values), actor=request.state.caller.actor, **options)
        receipt = await to_thread.run_sync(write, limiter=app.state.threads["writes"])
        return Response(to_json(receipt), 202 if receipt.proposal else 200, media_type="application/json")

    options: dict[str, Any] = {"response_model": Receipt, "tags": ["Commands"], "body": body}
    options["responses"] = {202: {"model": Receipt, "description": "Recorded as a proposal, to be approved"}}
    path, given = f"/api/commands/{name}", [*parameters, *_OPTIONS]
    add_route(app, "POST", path, role, endpoint, given, name=name, about=about, **options)

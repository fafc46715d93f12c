"""The commands, each at an address. The token's owner is the actor."""

import inspect
from collections.abc import Awaitable, Callable, Iterable, Mapping
from functools import partial
from typing import Annotated, Any

from anyio import to_thread
from fastapi import FastAPI, Header, Request, Response

from commands.actions import CancelAction, RecordAction, action_columns
from commands.adjustments import AdjustIndex, CancelAdjustment, adjustment_columns
from commands.closing import AcceptOpenItem, Redecide
from commands.command import Command
from commands.compositions import CancelRebalance, Rebalance
from commands.fields import Day
from commands.indices import ChangeMethodology, DefineFamily, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.receipt import Receipt
from commands.reviews import Cap, OverrideReview
from commands.securities import CancelChange, ListSecurity
from commands.segments import AssignSegment
from domain.actions import ACTION_TYPES
from domain.adjustments import ADJUSTMENT_TYPES
from domain.errors import Refusal
from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of
from indexledger.web.bodies import FILES, json_object, uploads
from indexledger.web.formats import json_response
from indexledger.web.routing import add_route, parameter, parameters_of
from infrastructure.tables import ReadOptions
from infrastructure.tokens import Role


class CloseDays(Command):
    """Close each trading day not yet closed, by default through the last that has prices."""

    command = "close"
    through: Day | None = None


COMMANDS: dict[Role, tuple[type[Command], ...]] = {
    "operator": (
        CloseDays,
        ListSecurity,
        CancelChange,
        DefineIndex,
        DefineFamily,
        ChangeMethodology,
        RecordPrice,
        RecordRate,
        RecordClosure,
        CancelClosure,
        SetExpiryWeekday,
        RecordAction,
        CancelAction,
        Rebalance,
        CancelRebalance,
        Cap,
        OverrideReview,
        Redecide,
        AssignSegment,
        AdjustIndex,
        CancelAdjustment,
        AcceptOpenItem,
    ),
}
UPLOADS: dict[str, Callable[..., Receipt]] = {"import": Ledger.import_files}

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


def _add_write(
    app: FastAPI,
    name: str,
    about: str | None,
    role: Role,
    prepare: Prepare,
    body: Mapping[str, Any],
    parameters: Iterable[inspect.Parameter] = (),
) -> None:
    async def endpoint(request: Request, **values: Any) -> Response:
        options = {each.name: values.pop(each.name) for each in _OPTIONS}
        write = partial(await prepare(request, **values), actor=request.state.caller.actor, **options)
        # Writes that wait for the lock have threads of their own, and so hold up no read.
        return json_response(await to_thread.run_sync(write, limiter=app.state.writers))

    options = {"response_model": Receipt, "tags": ["Commands"], "openapi_extra": {"requestBody": body}}
    path, given = f"/api/commands/{name}", [*parameters, *_OPTIONS]
    add_route(app, "POST", path, role, endpoint, given, name=name, about=about, **options)


def _add_command(
    app: FastAPI, role: Role, model: type[Command], kind: Any = None, type: str = "", **columns: bool
) -> None:
    """With `kind`, it is the command for one type of action or adjustment, and takes only its `columns`."""
    schema = model.model_json_schema()
    if kind:
        schema["properties"] = {column: schema["properties"][column] for column in columns}
        schema["required"] = [column for column, needed in columns.items() if needed]

    async def prepare(request: Request) -> Callable[..., Receipt]:
        values, ledger = await json_object(request), ledger_of(request)
        if kind and values.setdefault("type", type) != type:
            raise Refusal(f'type has no place in {kind.command}, which records a "{type}".')
        command = model(**values)
        if isinstance(command, CloseDays):
            return partial(ledger.close, command.through)
        return partial(ledger.execute, command)

    body = {"required": bool(schema.get("required")), "content": {"application/json": {"schema": schema}}}
    _add_write(app, (kind or model).command, (kind or model).__doc__, role, prepare, body)


def _add_upload(app: FastAPI, name: str, method: Callable[..., Receipt]) -> None:
    async def prepare(
        request: Request, name: str | None, map: list[str] | None, **reading: Any
    ) -> Callable[..., Receipt]:
        columns = dict(pair.split("=", 1) for pair in map or () if "=" in pair)
        if len(columns) != len(map or ()):
            raise Refusal(
                "Each map is written as COLUMN=HEADER, such as last=Close, and names its own column."
            )
        read = ReadOptions(**reading, columns=columns)
        return partial(method, ledger_of(request), *await uploads(request, name), read=read)

    parameters = [
        parameter("name", str | None, description="The file's name, when the body is the file itself."),
        *parameters_of(ReadOptions.__init__, "", "columns"),
        parameter("map", list[str] | None, description="COLUMN=HEADER, such as last=Close."),
    ]
    _add_write(app, name, method.__doc__, "operator", prepare, FILES, parameters)


def add_commands(app: FastAPI) -> None:
    for name, method in UPLOADS.items():
        _add_upload(app, name, method)
    for role, models in COMMANDS.items():
        for model in models:
            _add_command(app, role, model)
    for name, terms in ACTION_TYPES.items():
        _add_command(app, "operator", RecordAction, terms, name, **action_columns(terms))
    for name, kind in ADJUSTMENT_TYPES.items():
        _add_command(app, "operator", AdjustIndex, kind, name, **adjustment_columns(kind))

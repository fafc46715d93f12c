"""The commands, each at an address."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request

from commands.approvals.answers import Approve, Reject, SetApprovals
from commands.command import Command
from commands.fields import Day
from commands.handlers.actions import CancelAction, RecordAction, action_columns
from commands.handlers.adjustments import AdjustIndex, CancelAdjustment, adjustment_columns
from commands.handlers.calendar import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.handlers.capping import CancelCap, Cap
from commands.handlers.closing import AcceptOpenItem, Redecide
from commands.handlers.compositions import CancelRebalance, Rebalance
from commands.handlers.derivatives import catalogue
from commands.handlers.family import DefineFamily
from commands.handlers.indices import ChangeMethodology, DefineIndex
from commands.handlers.prices.recording import RecordPrice
from commands.handlers.reviews import OverrideReview
from commands.handlers.securities import CancelChange, ListSecurity
from commands.handlers.segments import AssignSegment
from commands.receipt import Receipt
from domain.constituent.actions import ACTION_TYPES
from domain.index.adjustments import ADJUSTMENT_TYPES
from domain.values.errors import Refusal
from indexledger.ledger import Ledger
from indexledger.web.access import ledger_of
from indexledger.web.bodies import json_object
from indexledger.web.writing import add_write
from infrastructure.store.tokens import Role


class ByMethod(Command):
    """The body of a command that only a method of `Ledger` can run."""

    def write(self, ledger: Ledger) -> Callable[..., Receipt]:
        raise NotImplementedError


class CloseDays(ByMethod):
    """Close each trading day not yet closed, by default through the last that has prices."""

    command = "close"
    through: Day | None = None

    def write(self, ledger: Ledger) -> Callable[..., Receipt]:
        return partial(ledger.close, self.through)


class EndDaysTape(ByMethod):
    """End a day's tape, by default the latest: publish its last levels, and record the day's prices."""

    command = "end-tape"
    date: Day | None = None

    def write(self, ledger: Ledger) -> Callable[..., Receipt]:
        return partial(ledger.end_tape, self.date)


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
        CancelCap,
        OverrideReview,
        Redecide,
        AssignSegment,
        AdjustIndex,
        CancelAdjustment,
        AcceptOpenItem,
        *catalogue.COMMANDS,
        EndDaysTape,
        SetApprovals,
    ),
    "approver": (Approve, Reject),
}


def _add_command(
    app: FastAPI, role: Role, model: type[Command], kind: Any = None, type: str = "", **columns: bool
) -> None:
    """With `kind`, it is the command for one type of action or adjustment, and takes only its `columns`."""

    def body() -> dict[str, Any]:
        schema = model.model_json_schema()
        if kind:
            schema["properties"] = {column: schema["properties"][column] for column in columns}
            schema["required"] = [column for column, needed in columns.items() if needed]
        return {"required": bool(schema.get("required")), "content": {"application/json": {"schema": schema}}}

    async def prepare(request: Request) -> Callable[..., Receipt]:
        values, ledger = await json_object(request), ledger_of(request)
        if kind and values.setdefault("type", type) != type:
            raise Refusal(f'type has no place in {kind.command}, which records a "{type}".')
        command = model(**values)
        return command.write(ledger) if isinstance(command, ByMethod) else partial(ledger.execute, command)

    add_write(app, (kind or model).command, (kind or model).__doc__, role, prepare, body)


def add_commands(app: FastAPI) -> None:
    for role, models in COMMANDS.items():
        for model in models:
            _add_command(app, role, model)
    for name, terms in ACTION_TYPES.items():
        _add_command(app, "operator", RecordAction, terms, name, **action_columns(terms))
    for name, kind in ADJUSTMENT_TYPES.items():
        _add_command(app, "operator", AdjustIndex, kind, name, **adjustment_columns(kind))

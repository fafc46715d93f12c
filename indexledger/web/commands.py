"""The commands, each at an address."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fastapi import FastAPI, Request

from commands.approvals.answers import ProposalAnswer
from commands.command import Command
from commands.fields import Day
from commands.receipt import Receipt
from domain.values import Refusal
from indexledger.api.commands import COMMANDS, CommandSpec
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
    strict: bool = False

    def write(self, ledger: Ledger) -> Callable[..., Receipt]:
        return partial(ledger.close, self.through, strict=self.strict)


class EndDaysTape(ByMethod):
    """End a day's tape, by default the latest: publish its last levels, and record the day's prices."""

    command = "end-tape"
    date: Day | None = None

    def write(self, ledger: Ledger) -> Callable[..., Receipt]:
        return partial(ledger.end_tape, self.date)


def _add_command(app: FastAPI, spec: CommandSpec) -> None:
    model, kind = spec.model, spec.kind

    def body() -> dict[str, Any]:
        schema = model.model_json_schema()
        if kind:
            columns = spec.columns()
            schema["properties"] = {column: schema["properties"][column] for column in columns}
            schema["required"] = [column for column, needed in columns.items() if needed]
        return {"required": bool(schema.get("required")), "content": {"application/json": {"schema": schema}}}

    async def prepare(request: Request) -> Callable[..., Receipt]:
        values, ledger = await json_object(request), ledger_of(request)
        if kind and values.setdefault("type", kind.type_name()) != kind.type_name():
            raise Refusal(f'type has no place in {kind.command}, which records a "{kind.type_name()}".')
        command = model(**values)
        return command.write(ledger) if isinstance(command, ByMethod) else partial(ledger.execute, command)

    role: Role = "approver" if issubclass(model, ProposalAnswer) else "operator"
    add_write(app, spec.name, spec.about, role, prepare, body)


def add_commands(app: FastAPI) -> None:
    for spec in (CommandSpec(CloseDays, None), *COMMANDS, CommandSpec(EndDaysTape, None)):
        _add_command(app, spec)

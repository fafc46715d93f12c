"""A form for a command, made from its model, and the command from what a person has filled in."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, get_args, get_origin

from commands.command import Command
from commands.fields import plain_type
from commands.handlers.actions import RecordAction
from commands.handlers.batch import Batch
from commands.handlers.closing import Close
from commands.handlers.prices.recording import RecordPrice
from commands.handlers.prices.rows import PriceTable
from domain.values import NotFound, Refusal
from indexledger.api.commands import COMMANDS, CommandSpec
from indexledger.web.console.wording import spaced, words
from projections.queries.audit.recorded import RecordedFact

TITLES = {
    "close": "Close",
    "accept-findings": "Accept findings",
    "reverse": "Reverse a command",
    "redecide": "Decide again",
    "record-price": "Record a price",
    "record-rate": "Record an exchange rate",
    "list-security": "Record a security's facts",
    "rebalance": "Record a composition",
    "list-series": "Record a series",
    "assign-segment": "Assign a segment",
    "override-review": "Override a review",
    "record-closure": "Record that the exchange was closed",
    "withdraw-prices": "Withdraw prices",
    "withdraw-rate": "Withdraw an exchange rate",
    "withdraw-shareholders": "Withdraw a list of shareholders",
    "clear-fact": "Empty a security's fact",
    "cancel-action": "Cancel a corporate action",
    "cancel-change": "Cancel a change of facts",
    "cancel-adjustment": "Cancel an adjustment",
    "cancel-rebalance": "Cancel a composition",
    "cancel-series": "Cancel a series",
}
"""Besides these, each type of corporate action and of adjustment has a form."""
FORMS = {
    spec.name: spec for spec in (CommandSpec(Close, None), *COMMANDS) if spec.kind or spec.name in TITLES
}
_NOT_ASKED = ("most_days", "strict", "nok_amount", "underlying_kind")
_LABELS = {"start": "From", "end": "To", "ids": "Findings", "other": "Other security", "id": "Id"}
_INPUTS = {dt.date: "date", dt.datetime: "datetime-local", Decimal: "number", int: "number"}


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    label: str
    hint: str | None
    needed: bool
    input: str
    """text, number, lines, or the type of an input for a date."""
    choices: Mapping[str, str]


def form_of(name: str) -> CommandSpec:
    if name not in FORMS:
        raise NotFound(f'The console has no form for "{name[:80]}". Use the command line or the API.')
    return FORMS[name]


def title_of(spec: CommandSpec, corrects: bool = False) -> str:
    noun = spaced(spec.kind.type_name()) if spec.kind else ""
    is_noun = spec.model is RecordAction and not noun.startswith("set ")
    title = TITLES.get(spec.name) or (f"Record the {noun}" if is_noun else f"Record: {noun}")
    return title.replace("Record", "Correct", 1) if corrects else title


def fields_of(spec: CommandSpec) -> list[Field]:
    found = []
    for name, needed in spec.columns().items():
        about = spec.model.model_fields[name]
        kind = plain_type(about.annotation)
        choices = {each: words(each) for each in get_args(kind)} if get_origin(kind) is Literal else {}
        if name == "method":
            choices = {each: choices[each] for each in getattr(spec.kind, "methods", choices)}
        choices = {"true": "Yes", "false": "No"} if kind is bool else choices
        input = "lines" if get_origin(kind) is dict else _INPUTS.get(kind, "text")  # type: ignore[call-overload]
        if name not in _NOT_ASKED:
            found.append(
                Field(name, _LABELS.get(name) or words(name), about.description, needed, input, choices)
            )
    return found


def command_from(spec: CommandSpec, form: Mapping[str, str], stands: RecordedFact | None) -> Command:
    values: dict[str, object] = {"type": spec.kind.type_name()} if spec.kind else {}
    for field in fields_of(spec):
        if text := form.get(field.name):
            values[field.name] = _pairs(field, text) if field.input == "lines" else text
    command = spec.model(**values)
    emptied = [name for name in stands.values if name not in values] if stands else []
    if isinstance(command, RecordPrice) and set(emptied) - {"last"}:
        # The command says nothing of a value that is left out, but a file's empty cell withdraws it.
        ((rows, cells),) = command.table().chunks()
        chunk = rows, {name: [""] for name in emptied} | cells
        return Batch(prices=[PriceTable(None, lambda: [chunk])])
    if emptied and stands and "listed_on" in stands.keys:
        advice = (
            f" `indexledger clear-fact {form['ticker']} {emptied[0]}` empties it." if "ticker" in form else ""
        )
        raise Refusal(f"{words(emptied[0])} is empty, which would leave it as it is recorded.{advice}")
    return command


def _pairs(field: Field, text: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for line in filter(str.strip, text.splitlines()):
        name, equals, value = (part.strip() for part in line.partition("="))
        if not equals or name.upper() in pairs:
            raise Refusal(f'{field.label}: "{line[:80]}" must be TICKER=NUMBER, with each ticker once.')
        pairs[name.upper()] = value
    return pairs

"""Makes a command from a command model: each field becomes an argument or an option."""

import inspect
from datetime import date, datetime, time
from decimal import Decimal
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from commands.fields import plain_type
from commands.receipt import Receipt, WriteOptions
from indexledger.api.commands import COMMANDS, CommandSpec
from indexledger.api.declaring import Heading
from indexledger.api.executing import Executing
from indexledger.api.writes import local_command
from indexledger.cli.app import app
from indexledger.cli.options import Correct, pairs
from indexledger.cli.signatures import signed
from indexledger.cli.writing import write

_METAVARS: dict[object, str] = {
    date: "DATE",
    datetime: "TIME",
    time: "TIME",
    Decimal: "NUMBER",
    int: "NUMBER",
    bool: "true|false",
}
_HELP = {
    "account": "Whose contracts they are.",
    "ask": "The best offer at the close.",
    "base_date": "The first day with a level.",
    "base_value": "The level on the base date.",
    "bid": "The best bid at the close.",
    "cause": "What ends them.",
    "code": "A short code for the index.",
    "contract_size": "Units of the underlying in one contract.",
    "currency": "A code such as USD.",
    "date": "The day that it is about.",
    "effective_date": "The first day on which it applies.",
    "expiry": "The new expiry day.",
    "id": "As the ledger lists it.",
    "index": "An index code.",
    "isin": "Its ISIN. The check digit is verified.",
    "last": "The last price of the day.",
    "name": "Its full name.",
    "new_isin": "The ISIN from then on.",
    "new_ticker": "The ticker from then on.",
    "security": "A ticker or an ISIN.",
    "series": "A designation.",
    "strike": "An option's exercise price.",
    "ticker": "Its symbol on the exchange.",
    "trade_date": "The day of the trade or the exercise.",
    "trades": "The number of trades.",
    "treasury_shares": "Those that the company holds itself.",
    "volume": "The number of shares traded.",
    "vwap": "The day's volume-weighted average price.",
}
"""For fields that have no description of their own."""
_FLAGS = {"start": "--from", "end": "--to", "capping_factors": "--capping-factor"}


def _add_command(spec: CommandSpec, heading: Heading) -> None:
    """The model checks the values."""
    model, fields, arguments = spec.model, spec.model.model_fields, spec.arguments.split()
    wanted = {column: needed for column, needed in spec.columns().items() if column != "rulebook_text"}
    fixed = {"type": spec.kind.type_name()} if spec.kind else {}
    mappings = {column for column in wanted if get_origin(plain_type(fields[column].annotation)) is dict}

    def run(ledger: Executing, options: WriteOptions, correct: bool = False, **values: Any) -> Receipt:
        given = {
            c: pairs(value) if c in mappings else value for c, value in values.items() if value is not None
        }
        return ledger.execute(local_command(model, {**given, **fixed}), **options)

    parameters = []
    for column in filter(wanted.__contains__, dict.fromkeys((*arguments, *wanted))):
        kind, help = plain_type(fields[column].annotation), fields[column].description or _HELP.get(column)
        choices = getattr(spec.kind, f"{column}s", None) if column in ("method", "alternative") else None
        if offered := choices or (get_origin(kind) is Literal and get_args(kind)):
            help = f"{help or ''} One of: {', '.join(offered)}.".strip()
        if column in arguments:
            info = typer.Argument(help=help)
        else:
            flag = _FLAGS.get(column, f"--{column.replace('_', '-')}")
            info = typer.Option(flag, metavar=_METAVARS.get(kind, "TEXT"), help=help)
        annotation = Annotated[list[str] | None, info] if column in mappings else Annotated[str | None, info]
        default = inspect.Parameter.empty if wanted[column] else None
        parameters.append(_parameter(column, annotation, default))
    if spec.can_correct:
        parameters.append(_parameter("correct", Correct, False))
    signed(run, [_parameter("ledger", Executing, inspect.Parameter.empty), *parameters])
    run.__doc__ = spec.about
    write(spec.name, heading)(run)


def _parameter(name: str, annotation: object, default: object) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def add_commands(only: str | None = None) -> None:
    """Making them all would slow a small write. One that was made before only moves to its place."""
    made = {each.name: each for each in app.registered_commands}
    for spec in COMMANDS:
        if spec.heading and only in (None, spec.name):
            if spec.name in made:
                app.registered_commands.remove(made[spec.name])
                app.registered_commands.append(made[spec.name])
            else:
                _add_command(spec, spec.heading)

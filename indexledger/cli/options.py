"""The arguments and options that several commands share."""

from collections.abc import Sequence
from datetime import date
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer

from indexledger.api.arguments import Day
from indexledger.api.declaring import Argument, Option, described
from indexledger.cli.output import Format
from infrastructure.settings import DEFAULT_DB
from projections.known_at import KnownAt


def db_option(default: str) -> Any:
    def named(db: str | None) -> str | None:
        if db is not None and not db.strip():  # An unset shell variable must not mean another ledger.
            raise typer.BadParameter("it is empty. Name a SQLite file or a postgresql:// URL.")
        return db

    about = f"A SQLite file or a postgresql:// URL. Default: INDEXLEDGER_DB, or {default}."
    return typer.Option("--db", callback=named, help=about)


Db = Annotated[str | None, db_option(DEFAULT_DB)]


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a date. Write it as YYYY-MM-DD.') from None


def date_option(flag: str, help: str) -> Any:
    return typer.Option(flag, parser=iso_date, metavar="DATE", help=help)


AnyFormat = Annotated[Format | None, typer.Option(help="Default: table, or by the ending of --output.")]
Output = Annotated[
    Path | None, typer.Option(help="Write to this file: .csv, .json, .xlsx, .parquet or .txt.")
]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change; record nothing.")]
Correct = Annotated[
    bool, typer.Option("--correct", help="Record what contradicts a recorded fact as a correction.")
]
OnlyEvents = Annotated[bool, typer.Option("--events", help="Only the events behind it, in any format.")]
Unrecorded = Annotated[str | None, typer.Option(help="For the program's log only: no event is added.")]
TapeDay = Annotated[date | None, date_option("--date", "The day. Default: that of the latest tape.")]


def pairs(given: Sequence[str]) -> dict[str, str]:
    """From words such as AAA=1000."""
    found: dict[str, str] = {}
    for word in given:
        name, equals, value = word.partition("=")
        if not equals or name.strip().upper() in map(str.upper, found):
            raise typer.BadParameter(
                f'"{word}" {"repeats a name" if equals else "is not written as NAME=VALUE"}.'
            )
        found[name.strip()] = value
    return found


def typed(parameter: Parameter) -> Parameter:
    """A parameter that is described as those of `Ledger` are, as Typer is to take it."""
    kind, about = described(parameter)
    if not isinstance(about, Option):
        return parameter
    flag = f"--{about.flag or parameter.name.replace('_', '-')}"
    if isinstance(about, Argument):
        kind, taken = about.typed or kind, typer.Argument(help=about.help, metavar=about.metavar)
    elif kind in (Day, Day | None):
        kind, taken = date | None, date_option(flag, about.help)
    else:
        kind = str | None if kind == KnownAt else about.typed or kind
        taken = typer.Option(flag, help=about.help, metavar=about.metavar)
    return parameter.replace(annotation=Annotated[kind, taken])

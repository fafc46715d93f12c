"""The application, and the decorators that give every query and every write the same options."""

import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from commands.receipt import Receipt, WriteOptions
from indexledger.api.writes import CloseStopped
from indexledger.cli.output import Format, show, show_receipt
from indexledger.cli.progress import ProgressBar
from indexledger.ledger import Ledger

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def db_option(default: str) -> Any:
    def named(db: str | None) -> str | None:
        if db is not None and not db.strip():  # An unset shell variable must not mean another ledger.
            raise typer.BadParameter("it is empty. Name a SQLite file or a postgresql:// URL.")
        return db

    about = f"A SQLite file or a postgresql:// URL. Default: INDEXLEDGER_DB, or {default}."
    return typer.Option("--db", callback=named, help=about)


Db = Annotated[str | None, db_option("ledger.db")]


def iso_date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f'"{text}" is not a date. Write it as YYYY-MM-DD.') from None


def date_option(flag: str, help: str) -> Any:
    return typer.Option(flag, parser=iso_date, metavar="DATE", help=help)


Code = Annotated[str, typer.Argument(help="An index code.")]
Security = Annotated[str, typer.Argument(help="A ticker or an ISIN.")]
On = Annotated[date | None, date_option("--date", "The day. Default: the last that is closed.")]
Start = Annotated[date | None, date_option("--from", "The first day.")]
End = Annotated[date | None, date_option("--to", "The last day.")]
KnownAt = Annotated[
    str | None,
    typer.Option(
        metavar="POSITION|TIME",
        help="Answer as the ledger stood then. A time is UTC unless it says otherwise.",
    ),
]
AnyFormat = Annotated[Format | None, typer.Option(help="Default: table, or by the ending of --output.")]
Output = Annotated[Path | None, typer.Option(help="Write to this file: .csv, .json, .xlsx or .txt.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what would change; record nothing.")]
Correct = Annotated[
    bool, typer.Option("--correct", help="Record what contradicts a recorded fact as a correction.")
]


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("indexledger"))
        raise typer.Exit


@app.callback()
def _root(
    context: typer.Context,
    db: Db = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """The book of record for an equity index family. To see it work, run `indexledger demo`."""
    context.obj = db


@contextmanager
def opened(context: typer.Context, db: str | None) -> Iterator[Ledger]:
    with ProgressBar() as progress, Ledger(db or context.obj, progress=progress) as ledger:
        yield ledger


Run = Callable[..., Any]


def _register(name: str, panel: str, run: Run, own: Run, hidden: Sequence[str], about: str | None) -> None:
    """Typer reads a command's options from its signature: here `own`'s, followed by those of `run`."""
    parameters = [each for each in inspect.signature(own).parameters.values() if each.name not in hidden]
    parameters += [
        each for each in inspect.signature(run).parameters.values() if each.kind is not each.VAR_KEYWORD
    ]
    keyed = [each.replace(kind=each.KEYWORD_ONLY) for each in parameters]
    vars(run)["__signature__"] = inspect.Signature(keyed)
    run.__annotations__ = {each.name: each.annotation for each in keyed}
    app.command(name, help=inspect.cleandoc(about or own.__doc__ or ""), rich_help_panel=panel)(run)


def query(name: str, panel: str, about: object = None) -> Callable[[Run], Run]:
    """For `(ledger, ...)` that returns an `Answer` or one row. `about` lends its docstring as the help."""

    def register(own: Run) -> Run:
        def run(
            context: typer.Context,
            format: AnyFormat = None,
            output: Output = None,
            db: Db = None,
            **values: Any,
        ) -> None:
            with opened(context, db) as ledger:
                answer = own(ledger, **values)
            show(answer, format, output)

        _register(name, panel, run, own, ["ledger"], about.__doc__ if about else None)
        return own

    return register


def write(name: str, panel: str) -> Callable[[Run], Run]:
    """For `(ledger, options, ...)` that returns a `Receipt`."""

    def register(own: Run) -> Run:
        def run(
            context: typer.Context,
            actor: Annotated[str | None, typer.Option(help="Who acts. Default: the login name.")] = None,
            reason: Annotated[str | None, typer.Option(help="Why, for the audit trail.")] = None,
            dry_run: DryRun = False,
            idempotency_key: Annotated[
                str | None, typer.Option(help="A repeat under this key records nothing.")
            ] = None,
            format: Annotated[
                Literal["table", "csv", "json"], typer.Option(help="Of the receipt.")
            ] = "table",
            db: Db = None,
            **values: Any,
        ) -> None:
            options = WriteOptions(
                actor=actor, reason=reason, dry_run=dry_run, idempotency_key=idempotency_key
            )
            options["correct"] = values.get("correct", False)
            try:
                with opened(context, db) as ledger:
                    receipt: Receipt = own(ledger, options, **values)
            except CloseStopped as stopped:
                if stopped.receipt.events:
                    show_receipt(stopped.receipt, format)
                raise
            except KeyboardInterrupt:
                say("Interrupted. Nothing is half recorded: `indexledger status` shows where things stand.")
                raise
            show_receipt(receipt, format)

        _register(name, panel, run, own, ["ledger", "options"], None)
        return own

    return register


def say(message: str) -> None:
    print(message, file=sys.stderr)

"""`indexledger demo`: a ledger for an invented market, and a short tour of it."""

import os
import shlex
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Annotated

import typer

from commands.receipt import WriteOptions
from domain.values import DAY, Refusal
from indexledger.api.declaring import Heading
from indexledger.cli.app import command, opened
from indexledger.cli.options import db_option
from indexledger.cli.streams import say
from indexledger.cli.table import write_table
from indexledger.demo.files import MISTAKE, SPLIT_DAY, write_demo_files
from indexledger.ledger import Ledger
from infrastructure.settings import load_settings
from projections.queries.audit.trail import EventFilter

DEMO_DB = "demo.db"
ACTOR, REASON = "demo", "invented market"


@command("demo", Heading.START)
def demo(
    context: typer.Context,
    write_files: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Only write its input files, as templates.")
    ] = None,
    serve: Annotated[bool, typer.Option("--serve", help="Then serve it, and open the console.")] = False,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port for --serve.")] = 8000,
    db: Annotated[str | None, db_option(DEMO_DB)] = None,
) -> None:
    """Build a ledger for an invented market, and show a correction. It never overwrites a ledger."""
    if write_files:
        files = write_demo_files(_empty_folder(write_files))
        say(f"The invented market is in {files.inputs}, and a correction in {files.correction}.")
        say(f"Try: {_program()} import {shlex.quote(str(files.inputs))}")
        return
    db = db or context.obj or load_settings().db or DEMO_DB
    with opened(Ledger, context, db) as ledger, TemporaryDirectory() as folder:
        if not ledger.exists():
            _tour(ledger, Path(folder))
        elif not (serve and _is_demo(ledger)):
            look = f"{_program()} serve --db {shlex.quote(ledger.location)}"
            raise Refusal(
                f"There is a ledger at {ledger.location}, and the demo never overwrites one. Name a new one "
                f"with --db, or look at this one with `{look}`."
            )
    if serve:
        _serve(db, port)


def _is_demo(ledger: Ledger) -> bool:
    return [(first.actor, first.reason) for first in ledger.events(limit=1)] == [(ACTOR, REASON)]


def _program() -> str:
    """In a clone the command is not on the user's path, and run.py says where it is."""
    return shlex.quote(os.environ.get("INDEXLEDGER_PROGRAM", "indexledger"))


def _serve(db: str, port: int) -> None:
    import webbrowser

    from indexledger.web.server import serve

    def open_console(address: str) -> None:
        # A browser in the terminal does not return until it is closed, and the server has yet to answer.
        Thread(target=webbrowser.open, args=[address], daemon=True).start()

    sys.stdout.flush()
    with Ledger(db) as ledger:
        serve(ledger, port=port, ready=open_console if sys.stdout.isatty() else None)


def _empty_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise Refusal(f"{folder} is not empty, and the demo never overwrites a file. Name a new folder.")
    except OSError as error:
        raise Refusal(f"{folder} cannot be made a folder: {error.strerror}.") from None
    return folder


def _tour(ledger: Ledger, folder: Path) -> None:
    files, options = write_demo_files(folder), WriteOptions(actor=ACTOR, reason=REASON)
    ledger.import_files(files.inputs, **options)
    before = ledger.close(**options).position
    after = ledger.import_files(
        files.correction, correct=True, actor=ACTOR, reason="invented: a trade was cancelled"
    ).position
    _, split, wrong = (company.ticker for company in files.market.companies[:3])
    print("INVENTED DATA: no company, price or level here is real.\n")
    _show_decisions(ledger)
    _show_correction(ledger, wrong, before, after)
    _show_adjustment(ledger, split)
    print("\nTry next:\n")
    for line in (
        f"composition OBX --date {MISTAKE} --known-at {before}",
        f"explain OBX --date {MISTAKE}",
        f"diff OBX --known-at {before} --against {after}",
        "review OBX --cut-off 2019-05-31 --all",
        f"series --date {SPLIT_DAY}",
        f"events --security {wrong}",
        "verify",
        "serve",
    ):
        print(f"  {_program()} {line} --db {shlex.quote(ledger.location)}")


def _show_decisions(ledger: Ledger) -> None:
    status = ledger.status()
    print(f"{ledger.location} holds {status.securities} securities and {status.indices} indices,", end=" ")
    print(f"closed from {status.first_day} through {status.last_closed}.")
    print("The closes took these decisions for OBX, by its rulebook:\n")
    events = ledger.events(EventFilter(aggregate="Index", key="OBX"))
    decided = [[event.effective_on, event.sentence] for event in events if event.command == "close"]
    write_table(sys.stdout, ["in force", "decision"], decided)


def _show_correction(ledger: Ledger, ticker: str, before: int, after: int) -> None:
    print(f"\nLater, a wrong price for {ticker} on {MISTAKE} was corrected. OBX around that day:\n")
    then, now = (
        ledger.levels("OBX", None, MISTAKE - DAY, MISTAKE + DAY, known_at=at) for at in (before, after)
    )
    columns = ["date", f"as known then (position {before})", f"as known now (position {after})"]
    write_table(
        sys.stdout,
        columns,
        [[was.date, was.published, new.published] for was, new in zip(then, now, strict=True)],
    )


def _show_adjustment(ledger: Ledger, ticker: str) -> None:
    print(f"\nThe 2:1 split of {ticker} on {SPLIT_DAY} also adjusted its options. Three of them:\n")
    lines = [line for line in ledger.notice(ticker, SPLIT_DAY) if line.old_strike][:3]
    terms = [
        [each.old_designation, each.new_designation, each.old_strike, each.new_strike, each.contracts]
        for each in lines
    ]
    write_table(sys.stdout, ["series", "became", "strike", "new strike", "contracts for each"], terms)

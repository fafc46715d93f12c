"""`indexledger demo`: a ledger for an invented market, and a short tour of it."""

import shlex
import sys
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from domain.errors import Refusal
from indexledger.cli.app import app, opened, say
from indexledger.cli.table import write_table
from indexledger.ledger import Ledger
from infrastructure.settings import load_settings
from projections.queries.trail import EventFilter

DEMO_DB = "demo.db"


@app.command(rich_help_panel="Start here")
def demo(
    context: typer.Context,
    write_files: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Only write its input files, as templates.")
    ] = None,
    db: Annotated[str | None, typer.Option("--db", help=f"Default: INDEXLEDGER_DB, or {DEMO_DB}.")] = None,
) -> None:
    """Build a ledger for an invented market, and show a correction. It never overwrites a ledger."""
    from indexledger.demo.files import write_demo_files

    if write_files:
        files = write_demo_files(_empty_folder(write_files))
        say(f"The invented market is in {files.inputs}, and a correction in {files.correction}.")
        say(f"Try: indexledger import {shlex.quote(str(files.inputs))}")
        return
    settings = load_settings()
    db = db or context.obj or (settings.db if "db" in settings.model_fields_set else DEMO_DB)
    with opened(context, db) as ledger, TemporaryDirectory() as folder:
        if ledger.exists():
            raise Refusal(
                f"There is a ledger at {ledger.location}, and the demo never overwrites one. Name a new one with --db."
            )
        _tour(ledger, Path(folder))


def _empty_folder(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise Refusal(f"{folder} is not empty, and the demo never overwrites a file. Name a new folder.")
    except OSError as error:
        raise Refusal(f"{folder} cannot be made a folder: {error.strerror}.") from None
    return folder


def _tour(ledger: Ledger, folder: Path) -> None:
    from indexledger.demo.files import MISTAKE, write_demo_files

    files = write_demo_files(folder)
    ledger.import_files(files.inputs, actor="demo", reason="invented market")
    before = ledger.close(actor="demo", reason="invented market").position
    after = ledger.import_files(
        files.correction, correct=True, actor="demo", reason="invented: a trade was cancelled"
    ).position
    status, wrong = ledger.status(), files.market.companies[2].ticker
    print("INVENTED DATA: no company, price or level here is real.\n")
    print(
        f"{ledger.location} holds {status.securities} securities and {status.indices} indices, closed from "
        f"{status.first_day} through {status.last_closed}.\nThe closes took these decisions for OBX, by its rulebook:\n"
    )
    decided = [
        event
        for event in ledger.events(EventFilter(aggregate="Index", key="OBX"))
        if event.command == "close"
    ]
    write_table(
        sys.stdout, ["in force", "decision"], [[event.effective_on, event.sentence] for event in decided]
    )

    print(
        f"\nLater, {wrong}'s price on {MISTAKE} turned out to be wrong, and was corrected. OBX around that day:\n"
    )
    period = (MISTAKE - timedelta(days=1), MISTAKE + timedelta(days=1))
    then, now = (ledger.levels("OBX", None, *period, known_at=position) for position in (before, after))
    columns = ["date", f"as known then (position {before})", f"as known now (position {after})"]
    write_table(
        sys.stdout,
        columns,
        [[was.date, was.published, level.published] for was, level in zip(then, now, strict=True)],
    )

    print("\nTry next:\n")
    for line in (
        f"composition OBX --date {MISTAKE} --known-at {before}",
        "review OBX --cut-off 2019-05-31 --all",
        f"events --security {wrong}",
        "verify",
    ):
        print(f"  indexledger {line} --db {shlex.quote(ledger.location)}")

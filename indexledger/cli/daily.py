"""An operator's day: import, close, and see where things stand."""

import sys
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import typer

from commands.closing import AcceptOpenItem
from commands.receipt import Receipt, WriteOptions
from indexledger.cli.app import Correct, KnownAt, date_option, query, write
from indexledger.cli.models import model_command, pairs
from indexledger.ledger import Ledger
from infrastructure.tables import ReadOptions, Upload

PANEL = "Every day"
_READING = "Reading files"


@write("import", PANEL)
def import_files(
    ledger: Ledger,
    options: WriteOptions,
    paths: Annotated[list[Path], typer.Argument(help="Files or folders, in any order. - is standard input.")],
    correct: Correct = False,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        typer.Option(help="For dates such as 03/04/2019.", rich_help_panel=_READING),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        typer.Option(help="For numbers such as 1,234.", rich_help_panel=_READING),
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1252.", rich_help_panel=_READING)] = None,
    sheet: Annotated[
        str | None, typer.Option(help="The sheet of a workbook.", rich_help_panel=_READING)
    ] = None,
    security: Annotated[
        str | None,
        typer.Option(help="Whose prices they are, if the file does not say.", rich_help_panel=_READING),
    ] = None,
    map: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=HEADER", help="Such as last=Close.", rich_help_panel=_READING),
    ] = None,
) -> Receipt:
    """Record the rows of files, each recognised by its header. All of it is recorded, or none."""
    sources = [
        Upload("standard input", sys.stdin.buffer.read()) if str(path) == "-" else path for path in paths
    ]
    read = ReadOptions(date_order, decimal, encoding, sheet, security, pairs(map or []))
    return ledger.import_files(*sources, read=read, **options)


@write("close", PANEL)
def close(
    ledger: Ledger,
    options: WriteOptions,
    through: Annotated[
        date | None, date_option("--through", "Default: the last day that has prices.")
    ] = None,
) -> Receipt:
    """Close each trading day not yet closed: take the decisions due, and publish the levels."""
    return ledger.close(through, **options)


@query("status", PANEL, Ledger.status)
def status(ledger: Ledger, known_at: KnownAt = None) -> object:
    return ledger.status(known_at=known_at)


@query("upcoming", PANEL, Ledger.upcoming)
def upcoming(
    ledger: Ledger,
    through: Annotated[date | None, date_option("--through", "The last ex-date.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.upcoming(through, known_at=known_at)


@query("open-items", PANEL, Ledger.open_items)
def open_items(ledger: Ledger, known_at: KnownAt = None) -> object:
    return ledger.open_items(known_at=known_at)


model_command(AcceptOpenItem, PANEL, ["id"])

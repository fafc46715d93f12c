"""An operator's day: import, close, and see where things stand."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from commands.closing import AcceptOpenItem
from commands.receipt import Receipt, WriteOptions
from indexledger.cli.app import Correct, KnownAt, date_option, query, write
from indexledger.cli.models import model_command, pairs
from indexledger.cli.reading import DateOrder, DecimalMark, Encoding, Map, Sheet, WhosePrices, source
from indexledger.ledger import Ledger
from infrastructure.tables import ReadOptions

PANEL = "Every day"


@write("import", PANEL)
def import_files(
    ledger: Ledger,
    options: WriteOptions,
    paths: Annotated[list[Path], typer.Argument(help="Files or folders, in any order. - is standard input.")],
    correct: Correct = False,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Leave out the prices of securities that are not listed.")
    ] = False,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    security: WhosePrices = None,
    map: Map = None,
) -> Receipt:
    """Record the rows of files, each recognised by its header. All of it is recorded, or none."""
    read = ReadOptions(date_order, decimal, encoding, sheet, security, pairs(map or []))
    return ledger.import_files(
        *(source(path) for path in paths), read=read, skip_unknown=skip_unknown, **options
    )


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

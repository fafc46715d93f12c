"""The tape, and intraday levels."""

import sys
from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from commands.receipt import Receipt, WriteOptions
from domain.calculation.state import Variant
from domain.errors import Refusal
from domain.tape import TapeRecorded
from indexledger.cli.app import (
    AnyFormat,
    Correct,
    Db,
    KnownAt,
    Output,
    app,
    date_option,
    opened,
    query,
    say,
    write,
)
from indexledger.cli.models import pairs
from indexledger.cli.output import show
from indexledger.cli.reading import DateOrder, DecimalMark, Encoding, Map, Sheet
from indexledger.ledger import Ledger
from infrastructure.tables import ReadOptions

PANEL = "Intraday"
AnyCode = Annotated[str | None, typer.Argument(help="An index code. Default: every index.")]
TapeDay = Annotated[date | None, date_option("--date", "The day. Default: that of the latest tape.")]


@write("record-tape", PANEL)
def record_tape(
    ledger: Ledger,
    options: WriteOptions,
    file: Annotated[Path, typer.Argument(help="A tape. - follows standard input as it arrives.")],
    end: Annotated[bool, typer.Option("--end", help="The day ends with it: do end-tape too.")] = False,
    correct: Correct = False,
    date_order: DateOrder = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    map: Map = None,
) -> Receipt:
    """Record trades, cancellations and quotes, and publish indicative levels every 15 seconds of them."""
    read = ReadOptions(date_order, decimal, encoding, sheet, None, pairs(map or []))
    if str(file) != "-":
        return ledger.record_tape(file, end=end, read=read, **options)
    # Unbuffered, because Python cannot exit while another thread waits on the buffer.
    stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    events, skipped, warned = Counter[str](), 0, set[str]()
    try:
        for receipt in ledger.follow_tape(stream, end=end, read=read, **options):
            events, skipped = events + Counter(receipt.events), skipped + receipt.skipped
            for warning in receipt.warnings:
                if warning not in warned:
                    warned.add(warning)
                    say(f"Warning: {warning}")
            if TapeRecorded.topic in receipt.events:
                say(f"Batch {events[TapeRecorded.topic]:,} is recorded, at position {receipt.position}.")
    except Refusal as refusal:
        kept = ["The batches before it are recorded. Send the tape again: they will be skipped."]
        raise Refusal(*refusal.faults, *(kept if events else [])) from None
    return replace(receipt, events=dict(events), skipped=skipped, warnings=())


@write("end-tape", PANEL)
def end_tape(
    ledger: Ledger, options: WriteOptions, date: TapeDay = None, correct: Correct = False
) -> Receipt:
    """End a day's tape: publish its last levels, and record the day's prices from it."""
    return ledger.end_tape(date, **options)


@query("intraday", PANEL, Ledger.intraday)
def intraday(
    ledger: Ledger,
    code: AnyCode = None,
    date: TapeDay = None,
    variant: Annotated[Variant | None, typer.Option(help="Default: gross, or the only one.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.intraday(code, date, variant, known_at=known_at)


@app.command("replay-tape", rich_help_panel=PANEL)
def replay_tape(
    context: typer.Context,
    code: AnyCode = None,
    date: TapeDay = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The levels in force then. Default: check all.")
    ] = None,
    known_at: KnownAt = None,
    format: AnyFormat = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """Calculate indicative levels again from the recorded tape. Exits with 1 if any differs."""
    with opened(context, db) as ledger:
        answer = ledger.replay_tape(code, date, at, known_at=known_at)
    show(answer, format, output)
    if not all(row.agrees for row in answer):
        raise typer.Exit(1)

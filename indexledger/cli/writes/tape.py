"""Recording the tape."""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from commands.receipt import Receipt, WriteOptions
from domain.trading_day.tape import TapeRecorded
from domain.values import Refusal
from indexledger.api.declaring import Heading
from indexledger.api.tape import Tape
from indexledger.cli.options import Correct, TapeDay
from indexledger.cli.reading import Reading
from indexledger.cli.streams import say
from indexledger.cli.writing import write


@write("record-tape", Heading.INTRADAY)
def record_tape(
    ledger: Tape,
    options: WriteOptions,
    read: Reading,
    file: Annotated[Path, typer.Argument(help="A tape. - follows standard input as it arrives.")],
    end: Annotated[bool, typer.Option("--end", help="Then end the day's tape, as end-tape does.")] = False,
    correct: Correct = False,
) -> Receipt:
    """Record trades, cancellations and quotes, and publish indicative levels every 15 seconds of them."""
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
    return replace(
        receipt, events=dict(events), skipped=skipped, warnings=(), warning_kinds=(), warning_weights=()
    )


@write("end-tape", Heading.INTRADAY)
def end_tape(ledger: Tape, options: WriteOptions, date: TapeDay = None, correct: Correct = False) -> Receipt:
    """End a day's tape: publish its last levels, and record the day's prices from it."""
    return ledger.end_tape(date, **options)

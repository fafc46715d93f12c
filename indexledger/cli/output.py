"""Results on standard output, and what is to be said about them on standard error."""

import sys
from dataclasses import fields
from pathlib import Path
from typing import Any, Literal, TextIO

import msgspec
import typer

from commands.receipt import Receipt
from domain.errors import Refusal
from indexledger.cli.table import write_record, write_table
from infrastructure.tables.writing import write_csv, write_json, write_xlsx
from projections.queries.changes import FigureChange
from projections.view import Answer

Format = Literal["table", "csv", "json", "xlsx"]
_BY_ENDING: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx"}
MOST_CHANGES_SHOWN = 40


def tabulated(answer: Any) -> tuple[list[str], list[list[object]]]:
    """The columns and cells of an `Answer`, or of a single row."""
    rows = answer if isinstance(answer, Answer) else [answer]
    columns = [field.name for field in fields(answer.row_type if isinstance(answer, Answer) else answer)]
    return columns, [[getattr(row, column) for column in columns] for row in rows]


def show(answer: Any, format: Format | None = None, output: Path | None = None) -> None:
    format = format or (_BY_ENDING.get(output.suffix.lower(), "table") if output else "table")
    columns, rows = tabulated(answer)

    def write(out: TextIO) -> None:
        people = write_table if isinstance(answer, Answer) else write_record
        {"csv": write_csv, "json": write_json, "table": people}[format](out, columns, rows)

    if format == "xlsx":
        if output is None and sys.stdout.isatty():
            raise typer.BadParameter("a workbook needs a file: give --output.")
        write_xlsx(output or sys.stdout.buffer, columns, rows)
    elif output:
        try:
            with output.open("w", encoding="utf-8", newline="") as out:
                write(out)
        except OSError as error:
            raise Refusal(f"{output} cannot be written: {error.strerror}.") from None
    else:
        write(sys.stdout)
    sys.stdout.flush()
    for note in getattr(answer, "notes", ()):
        print(note, file=sys.stderr)


def show_receipt(receipt: Receipt, format: Format = "table") -> None:
    for warning in receipt.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if format == "json":
        print(msgspec.json.encode(receipt).decode())
    elif receipt.changes:
        most = MOST_CHANGES_SHOWN if format == "table" else None
        more = len(receipt.changes) - len(receipt.changes[:most])
        notes = [f"{more:,} more figures would change. --format csv shows them all."] if more else []
        show(Answer(FigureChange, receipt.changes[:most], receipt.position, notes), format)
    elif format == "csv":
        write_csv(sys.stdout, ["position", "events"], [[receipt.position, sum(receipt.events.values())]])
    print(summary(receipt), file=sys.stderr)


def summary(receipt: Receipt) -> str:
    total = sum(receipt.events.values())
    kinds = ", ".join(f"{count:,} {topic}" for topic, count in receipt.events.items())
    events = f"{total:,} event{'s' * (total != 1)} ({kinds})"
    if receipt.repeated:
        return f"Already done under that key: {events}, through position {receipt.position}."
    if receipt.dry_run:
        said = [f"Dry run: it would record {events if total else 'nothing'}."]
    else:
        said = [f"Recorded {events}." if total else "Nothing new to record."]
    if receipt.skipped:
        said.append(f"Already recorded, and skipped: {receipt.skipped:,}.")
    if receipt.restated:
        said.append(f"Index days restated: {receipt.restated:,}.")
    if receipt.command == "close" and receipt.last_closed:
        said.append(f"{'It would be closed' if receipt.dry_run else 'Closed'} through {receipt.last_closed}.")
    return " ".join(
        [*said, f"The ledger {'stays' if receipt.dry_run else 'is'} at position {receipt.position}."]
    )

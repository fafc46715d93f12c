"""Results on standard output, and what is to be said about them on standard error."""

import sys
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, TextIO

import msgspec
import typer

from commands.receipt import Receipt
from indexledger.cli.streams import overwriting, standard_output
from indexledger.cli.table import write_record, write_table
from infrastructure.tables.writing import write_csv, write_json, write_xlsx
from projections.queries.changes import FigureChange
from projections.view import Answer

Format = Literal["table", "csv", "json", "xlsx"]
_BY_ENDING: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx"}
MOST_CHANGES_SHOWN = 40


@dataclass(frozen=True)
class Report:
    """A row with tables in it. People are shown all of it; programs get `main`, or else the row."""

    whole: Any
    main: Answer[Any] | None = None

    def tables(self) -> dict[str, Answer[Any]]:
        values = ((field.name, getattr(self.whole, field.name)) for field in fields(self.whole))
        return {name: value for name, value in values if isinstance(value, Answer)}

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for table in self.tables().values() for note in table.notes))


def tabulated(answer: Any) -> tuple[list[str], list[list[object]]]:
    """The columns and cells of an `Answer`, or of a single row less any tables in it."""
    if isinstance(answer, Report):
        return tabulated(answer.whole if answer.main is None else answer.main)
    if isinstance(answer, Answer):
        rows, columns = answer, [field.name for field in fields(answer.row_type)]
        return columns, [[getattr(row, column) for column in columns] for row in rows]
    columns = [field.name for field in fields(answer) if not isinstance(getattr(answer, field.name), Answer)]
    return columns, [[getattr(answer, column) for column in columns]]


def _write_report(out: TextIO, report: Report) -> None:
    write_record(out, *tabulated(report.whole))
    for name, table in report.tables().items():
        out.write(f"\n{name.capitalize()}\n")
        write_table(out, *tabulated(table))


def _chosen(format: Format | None, output: Path | None) -> Format:
    """A file's name must not promise another format than the file has."""
    ending = output.suffix.lower() if output else ""
    by_name = _BY_ENDING.get(ending)
    if format and by_name not in (None, format):
        raise typer.BadParameter(f'"{output}" does not suit --format {format}.', param_hint="--output")
    if not format and not by_name and ending not in ("", ".txt"):
        raise typer.BadParameter(
            f'"{output}" must end in .csv, .json, .xlsx or .txt, unless --format is given.',
            param_hint="--output",
        )
    return format or by_name or "table"


def show(answer: Any, format: Format | None = None, output: Path | None = None) -> None:
    output = None if str(output) == "-" else output
    columns, rows = tabulated(answer)

    def write(out: TextIO) -> None:
        if format == "table" and isinstance(answer, Report):
            _write_report(out, answer)
        else:
            people = write_table if isinstance(answer, Answer) else write_record
            {"csv": write_csv, "json": write_json}.get(str(format), people)(out, columns, rows)

    if output:
        with overwriting(output):
            if (format := _chosen(format, output)) == "xlsx":
                write_xlsx(output, columns, rows)
            else:
                with output.open("w", encoding="utf-8", newline="") as out:
                    write(out)
    else:
        with standard_output() as stream:
            if (format := format or "table") != "xlsx":
                write(stream)
            elif stream.isatty():
                raise typer.BadParameter("a workbook needs a file: give --output.")
            else:
                write_xlsx(sys.stdout.buffer, columns, rows)
    for note in getattr(answer, "notes", ()):
        print(note, file=sys.stderr)


def show_receipt(receipt: Receipt, format: Format = "table") -> None:
    for warning in receipt.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    if format == "json":
        with standard_output() as out:
            print(msgspec.json.encode(receipt).decode(), file=out)
    elif receipt.changes:
        most = MOST_CHANGES_SHOWN if format == "table" else None
        more = len(receipt.changes) - len(receipt.changes[:most])
        notes = [f"{more:,} more figures would change. --format csv shows them all."] if more else []
        show(Answer(FigureChange, receipt.changes[:most], receipt.position, notes), format)
    elif format == "csv":
        row = [receipt.position, sum(receipt.events.values()), receipt.proposal]
        with standard_output() as out:
            write_csv(out, ["position", "events", "proposal"], [row])
    print(summary(receipt), file=sys.stderr)


def summary(receipt: Receipt) -> str:
    total = sum(receipt.events.values())
    kinds = ", ".join(f"{count:,} {topic}" for topic, count in receipt.events.items())
    events = f"{total:,} event{'s' * (total != 1)} ({kinds})"
    if receipt.repeated:
        done = f"proposal {receipt.proposal}" if receipt.proposal else events
        return f"Already done under that key: {done}, through position {receipt.position}."
    if receipt.dry_run:
        said = [f"Dry run: it would record {events if total else 'nothing'}."]
        if receipt.needs_approval:
            said.append(f"As {receipt.needs_approval}, it would first wait for a second person.")
    elif receipt.proposal:
        return (
            f"Nothing has changed yet: {receipt.needs_approval} needs a second person. It is proposal "
            f"{receipt.proposal}, and takes effect on `indexledger approve {receipt.proposal}`."
        )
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

"""Results on standard output, and what is to be said about them on standard error."""

import io
import sys
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Literal, TextIO

import typer

from indexledger.cli.streams import overwriting, say, standard_output
from indexledger.cli.table import write_record, write_table
from infrastructure.files.writing import write_csv, write_json, write_xlsx
from projections.frames import column_name, library
from projections.view import Answer

Format = Literal["table", "csv", "json", "xlsx", "parquet"]
TextFormat = Literal["table", "csv", "json"]
_BY_ENDING: dict[str, Format] = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".parquet": "parquet"}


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
        return list(map(column_name, columns)), [[getattr(row, column) for column in columns] for row in rows]
    columns = [field.name for field in fields(answer) if not isinstance(getattr(answer, field.name), Answer)]
    return list(map(column_name, columns)), [[getattr(answer, column) for column in columns]]


def _write_for_people(out: TextIO, answer: Any) -> None:
    if isinstance(answer, Answer) and not answer and answer.if_empty:
        out.write(f"{answer.if_empty}\n")
        return
    write, row_type = (write_table, answer.row_type) if isinstance(answer, Answer) else (write_record, answer)
    fractions = [
        column_name(each.name) for each in fields(row_type) if each.metadata.get("unit") == "fraction"
    ]
    write(out, *tabulated(answer), fractions)


def _write_report(out: TextIO, report: Report) -> None:
    _write_for_people(out, report.whole)
    for name, table in report.tables().items():
        out.write(f"\n{name.capitalize()}\n")
        _write_for_people(out, table)


def _chosen(format: Format | None, output: Path | None) -> Format:
    """A file's name must not promise another format than the file has."""
    ending = output.suffix.lower() if output else ""
    by_name = _BY_ENDING.get(ending)
    if format and by_name not in (None, format):
        raise typer.BadParameter(f'"{output}" does not suit --format {format}.', param_hint="--output")
    if not format and not by_name and ending not in ("", ".txt"):
        raise typer.BadParameter(
            f'"{output}" must end in .csv, .json, .xlsx, .parquet or .txt, unless --format is given.',
            param_hint="--output",
        )
    return format or by_name or "table"


def _parquet(answer: Any) -> bytes:
    if isinstance(answer, Report):
        answer = answer.whole if answer.main is None else answer.main
    table = answer if isinstance(answer, Answer) else Answer(type(answer), [answer], 0, ())
    parquet, packed = library("pyarrow.parquet", "frames", "Parquet"), io.BytesIO()
    parquet.write_table(table.to_arrow(), packed)
    return packed.getvalue()


def show(answer: Any, format: Format | None = None, output: Path | None = None) -> None:
    output = None if str(output) == "-" else output
    columns, rows = tabulated(answer)

    def write(out: TextIO) -> None:
        if format != "table":
            (write_csv if format == "csv" else write_json)(out, columns, rows)
        elif isinstance(answer, Report):
            _write_report(out, answer)
        else:
            _write_for_people(out, answer)

    if output:
        with overwriting(output):
            if (format := _chosen(format, output)) == "xlsx":
                write_xlsx(output, columns, rows)
            elif format == "parquet":
                output.write_bytes(_parquet(answer))
            else:
                with output.open("w", encoding="utf-8", newline="") as out:
                    write(out)
    else:
        with standard_output() as stream:
            if (format := format or "table") not in ("xlsx", "parquet"):
                write(stream)
            elif stream.isatty():
                raise typer.BadParameter(
                    f"{'a workbook' if format == 'xlsx' else 'Parquet'} needs a file: give --output."
                )
            elif format == "parquet":
                sys.stdout.buffer.write(_parquet(answer))
            else:
                write_xlsx(sys.stdout.buffer, columns, rows)
    for note in getattr(answer, "notes", ()):
        say(note)

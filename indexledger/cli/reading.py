"""The options that settle how a file is read, for every command that reads one."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from domain.values import Refusal
from indexledger.cli.options import pairs
from indexledger.cli.signatures import Group
from infrastructure.files.reader import ReadOptions, Upload, limits

STANDARD_INPUT = "standard input"


def _option(help: str, metavar: str | None = None) -> Any:
    return typer.Option(help=help, metavar=metavar, rich_help_panel="Reading files")


def _read_options(
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, _option("For dates such as 03/04/2019.")
    ] = None,
    decimal: Annotated[Literal["point", "comma"] | None, _option("For numbers such as 1,234.")] = None,
    encoding: Annotated[str | None, _option("Such as cp1252.")] = None,
    sheet: Annotated[str | None, _option("The sheet of a workbook.")] = None,
    security: Annotated[str | None, _option("Whose prices they are, if the file does not say.")] = None,
    map: Annotated[list[str] | None, _option("Such as last=Close.", "COLUMN=HEADER")] = None,
) -> ReadOptions:
    return ReadOptions(date_order, decimal, encoding, sheet, security, pairs(map or []))


ReadingPrices = Annotated[ReadOptions, Group(_read_options)]
Reading = Annotated[ReadOptions, Group(_read_options, but=["security"])]
ReadingLists = Annotated[ReadOptions, Group(_read_options, but=["security", "sheet"])]
EmptyDays = Annotated[
    bool,
    typer.Option(
        "--empty-days-are-closed",
        help="Record each weekday without prices, from the first to the last, as closed.",
    ),
]


def source(path: Path) -> Path | Upload:
    """`-` is standard input, which is read no further than the limit on a file's size."""
    if str(path) != "-":
        return path
    if sys.stdin is None:
        raise Refusal(f"{STANDARD_INPUT}: it is closed. Pipe a file in, or name one.")
    return Upload(STANDARD_INPUT, sys.stdin.buffer.read(limits.MOST_BYTES + 1))

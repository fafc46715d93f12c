"""The options that settle how a file is read, for every command that reads one."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from domain.errors import Refusal
from infrastructure.tables import Upload, limits

PANEL = "Reading files"
STANDARD_INPUT = "standard input"

DateOrder = Annotated[
    Literal["dmy", "mdy", "ymd"] | None,
    typer.Option(help="For dates such as 03/04/2019.", rich_help_panel=PANEL),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None, typer.Option(help="For numbers such as 1,234.", rich_help_panel=PANEL)
]
Encoding = Annotated[str | None, typer.Option(help="Such as cp1252.", rich_help_panel=PANEL)]
Sheet = Annotated[str | None, typer.Option(help="The sheet of a workbook.", rich_help_panel=PANEL)]
WhosePrices = Annotated[
    str | None, typer.Option(help="Whose prices they are, if the file does not say.", rich_help_panel=PANEL)
]
Map = Annotated[
    list[str] | None, typer.Option(metavar="COLUMN=HEADER", help="Such as last=Close.", rich_help_panel=PANEL)
]


def source(path: Path) -> Path | Upload:
    """`-` is standard input, which is read no further than the limit on a file's size."""
    if str(path) != "-":
        return path
    if sys.stdin is None:
        raise Refusal(f"{STANDARD_INPUT}: it is closed. Pipe a file in, or name one.")
    return Upload(STANDARD_INPUT, sys.stdin.buffer.read(limits.MOST_BYTES + 1))

"""The import of files."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from commands.receipt import Receipt, WriteOptions
from indexledger.api.declaring import Heading
from indexledger.api.imports import Imports
from indexledger.cli.options import Correct
from indexledger.cli.reading import EmptyDays, ReadingPrices, source
from indexledger.cli.unusable import SkipUnusable, Unadjust, keeping_unusable
from indexledger.cli.writing import write


@write("import", Heading.DAILY)
def import_files(
    ledger: Imports,
    options: WriteOptions,
    read: ReadingPrices,
    paths: Annotated[list[Path], typer.Argument(help="Files or folders, in any order. - is standard input.")],
    correct: Correct = False,
    skip_unknown: Annotated[
        bool, typer.Option("--skip-unknown", help="Leave out the prices of securities that are not listed.")
    ] = False,
    unadjust: Unadjust = False,
    skip_unusable: SkipUnusable = None,
    empty_days_are_closed: EmptyDays = False,
) -> Receipt:
    """Record the rows of files, each recognised by its header. All of it is recorded, or none."""
    record = partial(
        ledger.import_files,
        *(source(path) for path in paths),
        read=read,
        skip_unknown=skip_unknown,
        empty_days_are_closed=empty_days_are_closed,
        unadjust=unadjust,
        skip_unusable=bool(skip_unusable),
        **options,
    )
    return keeping_unusable(skip_unusable, paths, record)

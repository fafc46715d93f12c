"""The day's set of files."""

from pathlib import Path
from typing import Annotated

import typer

from indexledger.api.arguments import On
from indexledger.api.declaring import Heading
from indexledger.api.publishing import Publishing, Workbook
from indexledger.cli.options import DryRun
from indexledger.cli.querying import query_command
from projections.known_at import KnownAt


@query_command("publish", Heading.DAILY, Publishing.publish)
def publish(
    ledger: Publishing,
    folder: Annotated[Path, typer.Argument(help="Each set gets a folder of its own in it.")],
    date: On = None,
    workbook: Workbook = False,
    known_at: KnownAt = None,
    dry_run: DryRun = False,
) -> object:
    return ledger.publish(folder, date, workbook=workbook, known_at=known_at, dry_run=dry_run)

"""Keeping the log, and proving the figures against it."""

from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Annotated

import typer

from indexledger.api.arguments import AnyVariant, Code
from indexledger.api.backup import Backup
from indexledger.api.declaring import Heading
from indexledger.api.explanations import Explanations
from indexledger.cli.app import command, opened
from indexledger.cli.options import Db, DryRun, Unrecorded, date_option
from indexledger.cli.output import TextFormat, show
from indexledger.cli.querying import query_command
from indexledger.cli.streams import overwriting, say
from projections.known_at import KnownAt

KeptHead = Annotated[
    str | None,
    typer.Option("--head", metavar="HASH", help="A hash kept elsewhere, which must be in the log."),
]


@query_command("restore", Heading.AUDIT, Backup.restore)
def restore(
    ledger: Backup,
    folder: Annotated[Path, typer.Argument(help="What `export` wrote.")],
    head: KeptHead = None,
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
) -> object:
    manifest = ledger.restore(folder, head, actor=actor, reason=reason, dry_run=dry_run)
    if dry_run:
        say("Dry run: the export is sound, and nothing is loaded.")
    return manifest


@dataclass(frozen=True)
class Written:
    file: str
    bytes: int
    sha256: str


@command("evidence", Heading.AUDIT)
def evidence(
    context: typer.Context,
    code: Code,
    output: Annotated[Path, typer.Option(help="The .xlsx file to write.")],
    start: Annotated[
        date | None, date_option("--from", "Default: the start of the last day's month.")
    ] = None,
    end: Annotated[date | None, date_option("--to", "Default: the last day that is closed.")] = None,
    variant: AnyVariant = None,
    format: Annotated[TextFormat | None, typer.Option(help="Also print the file's size and SHA-256.")] = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    """Write a workbook with a period's inputs, and formulas that recompute its levels."""
    if output.suffix.lower() != ".xlsx":
        raise typer.BadParameter(f'"{output}" must end in .xlsx.', param_hint="--output")
    with opened(Explanations, context, db) as ledger:
        content = ledger.evidence(code, start, end, variant, known_at=known_at)
    with overwriting(output):
        output.write_bytes(content)
    say(f"The evidence is in {output}.")
    if format:
        show(Written(str(output), len(content), sha256(content).hexdigest()), format)


@command("rebuild", Heading.AUDIT)
def rebuild(
    context: typer.Context,
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
    db: Db = None,
) -> None:
    """Calculate the tables of figures anew from the events. It records nothing."""
    with opened(Backup, context, db) as ledger:
        position = ledger.rebuild(actor=actor, reason=reason, dry_run=dry_run)
    done = "Dry run: the projections can be" if dry_run else "The projections are"
    say(f"{done} rebuilt from the log, through position {position}.")

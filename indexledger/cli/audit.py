"""The log, and proving the figures against it."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from commands.approvals import Approve, Reject, SetApprovals
from domain.calculation.state import Variant
from indexledger.cli.app import (
    Code,
    Db,
    DryRun,
    End,
    KnownAt,
    On,
    Security,
    Start,
    app,
    date_option,
    opened,
    query,
    say,
)
from indexledger.cli.models import model_command
from indexledger.cli.output import Report
from indexledger.cli.streams import overwriting
from indexledger.ledger import Ledger
from projections.queries.trail import EventFilter

PANEL = "Audit"
APPROVALS = "Approvals"

AnyCode = Annotated[str | None, typer.Argument(help="An index code. Default: all.")]
AnyVariant = Annotated[Variant | None, typer.Option(help="Default: gross, or the only one that it has.")]
KeptHead = Annotated[
    str | None,
    typer.Option("--head", metavar="HASH", help="A hash kept elsewhere, which must be in the log."),
]
Unrecorded = Annotated[str | None, typer.Option(help="For the program's log only: no event is added.")]
OnlyEvents = Annotated[bool, typer.Option("--events", help="Only the events behind it, in any format.")]


@query("explain", PANEL)
def explain(
    ledger: Ledger,
    code: Code,
    date: On = None,
    variant: AnyVariant = None,
    security: Annotated[str | None, typer.Option(help="Explain why this one is a member, or not.")] = None,
    events: OnlyEvents = False,
    known_at: KnownAt = None,
) -> object:
    """A level: each member's points in the change, the rule for its price, and the events behind it."""
    if security:
        membership = ledger.explain_membership(code, security, date, known_at=known_at)
        return membership.events if events else Report(membership)
    level = ledger.explain(code, date, variant, known_at=known_at)
    return level.events if events else Report(level, level.contributions)


@query("explain-segment", PANEL, Ledger.explain_segment)
def explain_segment(
    ledger: Ledger, security: Security, date: On = None, events: OnlyEvents = False, known_at: KnownAt = None
) -> object:
    placing = ledger.explain_segment(security, date, known_at=known_at)
    return placing.events if events else Report(placing)


@query("diff", PANEL, Ledger.diff)
def diff(
    ledger: Ledger,
    known_at: Annotated[str, typer.Option(metavar="POSITION|TIME", help="One point of knowledge.")],
    code: AnyCode = None,
    against: Annotated[str | None, typer.Option(metavar="POSITION|TIME", help="Default: now.")] = None,
    commands: Annotated[bool, typer.Option("--commands", help="Only the commands that caused it.")] = False,
) -> object:
    difference = ledger.diff(code, known_at=known_at, against=against)
    return difference.commands if commands else Report(difference, difference.changes)


@query("restatements", PANEL, Ledger.restatements)
def restatements(
    ledger: Ledger, code: AnyCode = None, start: Start = None, end: End = None, known_at: KnownAt = None
) -> object:
    return ledger.restatements(code, start, end, known_at=known_at)


model_command(SetApprovals, APPROVALS, ["setting"])


@query("proposals", APPROVALS, Ledger.proposals)
def proposals(
    ledger: Ledger,
    everything: Annotated[bool, typer.Option("--all", help="Also those that no longer wait.")] = False,
    known_at: KnownAt = None,
) -> object:
    return ledger.proposals(everything=everything, known_at=known_at)


model_command(Approve, APPROVALS, ["id"])
model_command(Reject, APPROVALS, ["id"])


@query("head", PANEL, Ledger.head)
def head(ledger: Ledger, known_at: KnownAt = None) -> object:
    return ledger.head(known_at=known_at)


@query("events", PANEL)
def events(
    ledger: Ledger,
    aggregate: Annotated[str | None, typer.Option(help="Such as Constituent, Index or TradingDay.")] = None,
    key: Annotated[
        str | None, typer.Option("--key", "--index", help="One aggregate: an index code, say.")
    ] = None,
    security: Annotated[str | None, typer.Option(help="A ticker or an ISIN.")] = None,
    type: Annotated[str | None, typer.Option(help="Such as DividendAnnounced.")] = None,
    actor: Annotated[str | None, typer.Option(help="Who recorded it.")] = None,
    start: Annotated[date | None, date_option("--from", "The first effective date.")] = None,
    end: Annotated[date | None, date_option("--to", "The last effective date.")] = None,
    recorded_from: Annotated[str | None, typer.Option(metavar="TIME", help="Recorded at or after.")] = None,
    recorded_to: Annotated[str | None, typer.Option(metavar="TIME", help="Recorded at or before.")] = None,
    after: Annotated[int | None, typer.Option(metavar="POSITION", help="Only later positions.")] = None,
    last: Annotated[int | None, typer.Option(min=1, max=10**9, help="Only the last so many.")] = None,
    known_at: KnownAt = None,
) -> object:
    """The event trail, in plain sentences."""
    only = EventFilter(aggregate, key, security, type, actor, start, end, recorded_from, recorded_to, after)
    return ledger.events(only, limit=last, latest=True, known_at=known_at)


@query("verify", PANEL)
def verify(ledger: Ledger, head: KeptHead = None, known_at: KnownAt = None) -> object:
    """Check the hash chain, and every projection and published level against a fresh replay."""
    return ledger.verify(head, known_at=known_at)


@query("export", PANEL, Ledger.export)
def export(
    ledger: Ledger, folder: Annotated[Path, typer.Argument(help="A new folder.")], known_at: KnownAt = None
) -> object:
    return ledger.export(folder, known_at=known_at)


@query("restore", PANEL, Ledger.restore)
def restore(
    ledger: Ledger,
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


@app.command(rich_help_panel=PANEL)
def evidence(
    context: typer.Context,
    code: Code,
    output: Annotated[Path, typer.Option(help="The .xlsx file to write.")],
    start: Annotated[
        date | None, date_option("--from", "Default: the start of the last day's month.")
    ] = None,
    end: Annotated[date | None, date_option("--to", "Default: the last day that is closed.")] = None,
    variant: AnyVariant = None,
    known_at: KnownAt = None,
    db: Db = None,
) -> None:
    """Write a workbook with a period's inputs, and formulas that recompute its levels."""
    if output.suffix.lower() != ".xlsx":
        raise typer.BadParameter(f'"{output}" must end in .xlsx.', param_hint="--output")
    with opened(context, db) as ledger:
        content = ledger.evidence(code, start, end, variant, known_at=known_at)
    with overwriting(output):
        output.write_bytes(content)
    say(f"The evidence is in {output}.")


@app.command(rich_help_panel=PANEL)
def rebuild(
    context: typer.Context,
    actor: Unrecorded = None,
    reason: Unrecorded = None,
    dry_run: DryRun = False,
    db: Db = None,
) -> None:
    """Make the projections anew from the events. It records nothing."""
    with opened(context, db) as ledger:
        position = ledger.rebuild(actor=actor, reason=reason, dry_run=dry_run)
    done = "Dry run: the projections can be" if dry_run else "The projections are"
    say(f"{done} rebuilt from the log, through position {position}.")

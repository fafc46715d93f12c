"""What a write tells when it is done."""

import msgspec

from commands.receipt import Receipt
from indexledger.cli.output import Format, show
from indexledger.cli.streams import say, standard_output
from infrastructure.files.writing import write_csv
from projections.queries.audit.changes import FigureChange
from projections.view import Answer

MOST_CHANGES_SHOWN = 40
FEW_WARNINGS, MOST_OF_A_KIND = 30, 5


def _show_warnings(receipt: Receipt) -> None:
    """A few are all shown. Of many, each kind shows its weightiest, so that no kind drowns in another."""
    for kind, warnings in receipt.grouped_warnings().items():
        shown = warnings if len(receipt.warnings) <= FEW_WARNINGS else warnings[:MOST_OF_A_KIND]
        if len(warnings) > 1:
            some = f", of which these {len(shown)} weigh most" if len(shown) < len(warnings) else ""
            say(f'{len(warnings):,} warnings of the kind "{kind}"{some}:')
        for warning in shown:
            say(f"Warning: {warning}")
    if len(receipt.warnings) > FEW_WARNINGS:
        say(
            f"There are {len(receipt.warnings):,} warnings in all. With --format json, a command gives every "
            "one, and `indexledger check` lists what is doubtful at any time."
        )


def show_receipt(receipt: Receipt, format: Format = "table") -> None:
    _show_warnings(receipt)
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
    say(summary(receipt))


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
    if receipt.unusable:
        said.append(f"Rows that cannot be used, and are left out: {len(receipt.unusable):,}.")
    if receipt.restated:
        said.append(f"Index days restated: {receipt.restated:,}.")
    if receipt.command == "close" and receipt.last_closed:
        said.append(f"{'It would be closed' if receipt.dry_run else 'Closed'} through {receipt.last_closed}.")
    return " ".join(
        [*said, f"The ledger {'stays' if receipt.dry_run else 'is'} at position {receipt.position}."]
    )

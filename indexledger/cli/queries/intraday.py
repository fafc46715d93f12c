"""Indicative levels through the day."""

from typing import Annotated

import typer

from indexledger.api.arguments import AnyCode
from indexledger.api.declaring import Heading
from indexledger.api.intraday import Intraday
from indexledger.cli.app import command, opened
from indexledger.cli.options import AnyFormat, Db, Output, TapeDay
from indexledger.cli.output import show
from projections.known_at import KnownAt


@command("replay-tape", Heading.INTRADAY)
def replay_tape(
    context: typer.Context,
    code: AnyCode = None,
    date: TapeDay = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Only the levels in force at this time. Default: all.")
    ] = None,
    known_at: KnownAt = None,
    format: AnyFormat = None,
    output: Output = None,
    db: Db = None,
) -> None:
    """Calculate indicative levels again from the recorded tape. Exits with 1 if any differs."""
    with opened(Intraday, context, db) as ledger:
        answer = ledger.replay_tape(code, date, at, known_at=known_at)
    show(answer, format, output)
    if not all(row.agrees for row in answer):
        raise typer.Exit(1)

"""Indicative levels through the day."""

from typing import Annotated

import typer

from indexledger.api.intraday import Intraday
from indexledger.cli.app import Heading, command, opened
from indexledger.cli.options import AnyCode, AnyFormat, AnyVariant, Db, KnownAt, Output, TapeDay
from indexledger.cli.output import show
from indexledger.cli.querying import query


@query("intraday", Heading.INTRADAY, Intraday.intraday)
def intraday(
    ledger: Intraday,
    code: AnyCode = None,
    date: TapeDay = None,
    variant: AnyVariant = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.intraday(code, date, variant, known_at=known_at)


@command("replay-tape", Heading.INTRADAY)
def replay_tape(
    context: typer.Context,
    code: AnyCode = None,
    date: TapeDay = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The levels in force then. Default: check all.")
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

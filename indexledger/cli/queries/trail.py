"""The log, as it is read."""

from datetime import date
from typing import Annotated

import typer

from indexledger.api.declaring import Heading
from indexledger.api.standing import Standing
from indexledger.cli.options import date_option
from indexledger.cli.querying import query_command
from projections.known_at import KnownAt
from projections.queries.audit.trail import EventFilter


@query_command("events", Heading.AUDIT)
def events(
    ledger: Standing,
    aggregate: Annotated[
        str | None, typer.Option(help="The kind of subject, such as Constituent, Index or TradingDay.")
    ] = None,
    key: Annotated[
        str | None, typer.Option("--key", "--index", help="One subject, such as an index code or a date.")
    ] = None,
    security: Annotated[str | None, typer.Option(help="A ticker or an ISIN.")] = None,
    type: Annotated[str | None, typer.Option(help="Such as DividendAnnounced.")] = None,
    actor: Annotated[str | None, typer.Option(help="Who recorded it.")] = None,
    start: Annotated[date | None, date_option("--from", "The first effective date.")] = None,
    end: Annotated[date | None, date_option("--to", "The last effective date.")] = None,
    recorded_from: Annotated[str | None, typer.Option(metavar="TIME", help="Recorded at or after.")] = None,
    recorded_to: Annotated[str | None, typer.Option(metavar="TIME", help="Recorded at or before.")] = None,
    after: Annotated[
        int | None, typer.Option(metavar="POSITION", help="Only the events after this position.")
    ] = None,
    last: Annotated[int | None, typer.Option(min=1, max=10**9, help="Only the last so many.")] = None,
    known_at: KnownAt = None,
) -> object:
    """The event trail, in plain sentences."""
    only = EventFilter(aggregate, key, security, type, actor, start, end, recorded_from, recorded_to, after)
    return ledger.events(only, limit=last, latest=True, known_at=known_at)

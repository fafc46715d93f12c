"""Where the ledger stands, and the events that brought it there."""

from datetime import date
from typing import Annotated

from indexledger.api.actions import Actions
from indexledger.api.standing import Standing
from indexledger.cli.app import Heading
from indexledger.cli.options import KnownAt, date_option
from indexledger.cli.querying import query


@query("status", Heading.DAILY, Standing.status)
def status(ledger: Standing, known_at: KnownAt = None) -> object:
    return ledger.status(known_at=known_at)


@query("upcoming", Heading.DAILY, Actions.upcoming)
def upcoming(
    ledger: Actions,
    through: Annotated[date | None, date_option("--through", "The last ex-date.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.upcoming(through, known_at=known_at)


@query("open-items", Heading.DAILY, Standing.open_items)
def open_items(ledger: Standing, known_at: KnownAt = None) -> object:
    return ledger.open_items(known_at=known_at)

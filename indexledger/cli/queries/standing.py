"""Where the ledger stands, and the events that brought it there."""

from datetime import date
from typing import Annotated

from indexledger.api.actions import Actions
from indexledger.api.standing import Standing
from indexledger.cli.app import Panel
from indexledger.cli.options import KnownAt, date_option
from indexledger.cli.querying import query


@query("status", Panel.DAILY, Standing.status)
def status(ledger: Standing, known_at: KnownAt = None) -> object:
    return ledger.status(known_at=known_at)


@query("upcoming", Panel.DAILY, Actions.upcoming)
def upcoming(
    ledger: Actions,
    through: Annotated[date | None, date_option("--through", "The last ex-date.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.upcoming(through, known_at=known_at)


@query("open-items", Panel.DAILY, Standing.open_items)
def open_items(ledger: Standing, known_at: KnownAt = None) -> object:
    return ledger.open_items(known_at=known_at)

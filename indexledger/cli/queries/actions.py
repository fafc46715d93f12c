"""Corporate actions and discretionary adjustments."""

from typing import Annotated

import typer

from indexledger.api.actions import Actions
from indexledger.cli.app import Heading
from indexledger.cli.options import (
    End,
    KnownAt,
    Start,
)
from indexledger.cli.querying import query


@query("actions", Heading.ACTIONS, Actions.actions)
def actions(
    ledger: Actions,
    security: Annotated[str | None, typer.Argument(help="Only this ticker or ISIN.")] = None,
    start: Start = None,
    end: End = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.actions(security, start, end, known_at=known_at)


@query("adjustments", Heading.DISCRETION, Actions.adjustments)
def adjustments(
    ledger: Actions,
    code: Annotated[str | None, typer.Argument(help="Only this index.")] = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.adjustments(code, known_at=known_at)

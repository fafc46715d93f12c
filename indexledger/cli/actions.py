"""Corporate actions: a command for each type, made from the type's own columns."""

from typing import Annotated

import typer

from commands.actions import CancelAction, RecordAction, action_columns
from domain.actions import ACTION_TYPES
from indexledger.cli.app import End, KnownAt, Start, query
from indexledger.cli.models import model_command
from indexledger.ledger import Ledger

PANEL = "Corporate actions"


@query("actions", PANEL, Ledger.actions)
def actions(
    ledger: Ledger,
    security: Annotated[str | None, typer.Argument(help="Only this ticker or ISIN.")] = None,
    start: Start = None,
    end: End = None,
    known_at: KnownAt = None,
) -> object:
    return ledger.actions(security, start, end, known_at=known_at)


for _name, _terms in ACTION_TYPES.items():
    model_command(
        RecordAction,
        PANEL,
        ["security"],
        name=_terms.command,
        about=_terms.__doc__,
        columns=action_columns(_terms),
        fixed={"type": _name},
        choices={"method": _terms.methods, "alternative": _terms.alternatives},
    )
model_command(CancelAction, PANEL, ["id"])

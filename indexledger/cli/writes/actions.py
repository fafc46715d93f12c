"""Corporate actions: a command for each type, made from the type's own columns."""

from commands.handlers.actions import CancelAction, RecordAction, action_columns
from domain.constituent.actions import ACTION_TYPES
from indexledger.cli.app import Heading
from indexledger.cli.models import model_command

for _name, _terms in ACTION_TYPES.items():
    model_command(
        RecordAction,
        Heading.ACTIONS,
        ["security"],
        name=_terms.command,
        about=_terms.__doc__,
        columns=action_columns(_terms),
        fixed={"type": _name},
        choices={"method": _terms.methods, "alternative": _terms.alternatives},
    )
model_command(CancelAction, Heading.ACTIONS, ["id"])

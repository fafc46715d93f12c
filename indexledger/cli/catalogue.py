"""Which module has which command, so that a run imports only what its own command uses."""

from copy import copy
from importlib import import_module

from typer import Typer

from indexledger.cli.app import Heading, app

FROM_MODELS = ()
"""Such a module makes its commands from the models, so a new action type or ruling needs no entry here."""

MODULES: dict[str, tuple[str, ...]] = {
    "demo": ("demo",),
    "writes.starting": ("create-index", "register-securities"),
    "writes.importing": ("import",),
    "writes.closing": ("close",),
    "writes.tape": ("record-tape", "end-tape"),
    "queries.standing": ("status", "upcoming", "open-items"),
    "queries.indices": ("indices", "levels", "composition", "divisors"),
    "queries.securities": ("securities", "shares", "factors", "prices"),
    "queries.charting": ("chart",),
    "queries.reconciling": ("reconcile",),
    "queries.actions": ("actions", "adjustments"),
    "queries.reviews": ("review", "calendar", "free-float", "segments", "ranking"),
    "queries.derivatives": (
        *("series", "series-history", "explain-series", "notice", "holdings"),
        *("trades", "settlements", "expiry-fixings", "rulings"),
    ),
    "queries.intraday": ("intraday", "replay-tape"),
    "queries.explanations": ("explain", "explain-segment", "diff", "restatements"),
    "queries.trail": ("head", "events"),
    "writes.reference": FROM_MODELS,
    "writes.actions": FROM_MODELS,
    "writes.reviews": FROM_MODELS,
    "writes.derivatives": FROM_MODELS,
    "queries.rulebooks": ("rulebooks",),
    "queries.proposals": ("proposals",),
    "writes.approvals": ("approve", "reject"),
    "backup": ("verify", "export", "restore", "evidence", "rebuild"),
    "serving": ("serve",),
    "queries.following": ("follow",),
    "access": ("create-token", "revoke-token", "tokens"),
}
"""Within a panel, the help page lists the commands in this order."""


def program(name: str | None = None) -> Typer:
    """The application with just this command. With no name, or an unknown one, it has them all."""
    chosen = copy(app)
    if name:
        homes = [module for module, names in MODULES.items() if name in names]
        _load(homes or [module for module, names in MODULES.items() if names == FROM_MODELS])
        chosen.registered_commands = [each for each in app.registered_commands if each.name == name]
        return chosen if chosen.registered_commands else program()
    _load(list(MODULES))
    chosen.registered_commands = [
        each for panel in Heading for each in app.registered_commands if each.rich_help_panel == panel
    ]
    return chosen


def _load(modules: list[str]) -> None:
    for module in modules:
        import_module(f"indexledger.cli.{module}")

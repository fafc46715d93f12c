"""Which module has which command, so that a run imports only what its own command uses."""

from copy import copy
from importlib import import_module
from inspect import getmembers, isclass
from pathlib import Path

from typer import Typer

from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading
from indexledger.cli.app import app
from indexledger.cli.querying import add_declared

FROM_MODELS = ()
"""That module has the commands of `api/commands.py`, which need no entry here."""

MODULES: dict[str, tuple[str, ...]] = {
    "demo": ("demo",),
    "helping": ("help",),
    "writes.starting": ("create-index", "register-securities"),
    "writes.importing": ("import",),
    "writes.closing": ("close", "accept-findings"),
    "publishing": ("publish",),
    "writes.tape": ("record-tape", "end-tape"),
    "queries.charting": ("chart",),
    "queries.reconciling": ("reconcile",),
    "queries.intraday": ("replay-tape",),
    "queries.explanations": ("explain",),
    "queries.trail": ("events",),
    "models": FROM_MODELS,
    "queries.rulebooks": ("rulebooks",),
    "backup": ("restore", "evidence", "rebuild"),
    "signing": ("verify", "create-key", "check-set", "sign-head", "signed-head"),
    "serving": ("serve",),
    "queries.following": ("follow",),
    "relaying": ("relay",),
    "access": ("create-token", "revoke-token", "grant"),
}
"""Under a heading, `help` lists these in this order, and then the queries that `Ledger` declares."""


def program(name: str | None = None) -> Typer:
    """The application with just this command. With no name, an unknown one or `help`, it has them all."""
    chosen = copy(app)
    if name and name != "help":
        homes = [module for module, names in MODULES.items() if name in names]
        if homes or not _load_declared(name):
            _load(homes or [module for module, names in MODULES.items() if names == FROM_MODELS])
        chosen.registered_commands = [each for each in app.registered_commands if each.name == name]
        return chosen if chosen.registered_commands else program()
    _load(list(MODULES))
    add_declared(import_module("indexledger.ledger").Ledger)
    chosen.registered_commands = [
        each for heading in Heading for each in app.registered_commands if each.rich_help_panel == heading
    ]
    return chosen


def completing(name: str | None) -> Typer:
    """With the shells' completion, which no other run spends time on."""
    chosen = program(name)
    chosen._add_completion = True
    return chosen


def _load(modules: list[str]) -> None:
    for module in modules:
        import_module(f"indexledger.cli.{module}")


def _load_declared(name: str) -> bool:
    """Looking through the parts' text for the method takes a hundredth of the time of importing them."""
    method = f"def {name.replace('-', '_')}("
    for file in Path(__file__).parent.with_name("api").glob("*.py"):
        if method in (text := file.read_text("utf-8")) and "@query(" in text:
            for _, part in getmembers(import_module(f"indexledger.api.{file.stem}"), isclass):
                if issubclass(part, LedgerBase):
                    add_declared(part)
    return any(each.name == name for each in app.registered_commands)

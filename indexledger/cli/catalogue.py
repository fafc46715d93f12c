"""Which module has which command, so that a run imports only what its own command uses."""

from importlib import import_module
from typing import Any

from typer import Typer
from typer.main import get_group

from indexledger.api.declaring import Heading
from indexledger.cli.app import app, application
from indexledger.cli.front_page import Root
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

DECLARED: dict[str, tuple[str, ...]] = {
    "access.Access": ("tokens",),
    "analysis.Analysis": ("weights", "performance", "attribution"),
    "backtesting.Backtesting": ("backtest",),
    "backup.Backup": ("export",),
    "checking.Checking": ("check", "check-settings"),
    "derivatives.Derivatives": (
        "series",
        "series-history",
        "explain-series",
        "notice",
        "holdings",
        "trades",
        "settlements",
        "expiry-fixings",
        "rulings",
    ),
    "explanations.Explanations": ("explain-segment", "diff"),
    "restatements.Restatements": ("restatements",),
    "indices.Indices": ("indices", "levels", "divisors", "composition"),
    "intraday.Intraday": ("intraday",),
    "markets.Markets": ("market",),
    "publishing.Publishing": ("pro-forma",),
    "reviews.Reviews": ("review", "calendar", "free-float", "segments", "ranking"),
    "securities.Securities": (
        "securities",
        "shares",
        "factors",
        "prices",
        "actions",
        "upcoming",
        "adjustments",
    ),
    "standing.Standing": ("status", "open-items", "editions", "head", "proposals"),
}
"""The commands that each part of `Ledger`, in `api/`, declares. One that is missing only starts slowly."""


def program(name: str | None = None, completion: bool = False) -> Typer:
    """The application with just this command. With no name, an unknown one or `help`, it has them all."""
    if name and name != "help":
        _load_home_of(name)
        if named := [each for each in app.registered_commands if each.name == name]:
            return application(named, completion)
    for module in MODULES:
        _load(module)
    add_declared(import_module("indexledger.ledger").Ledger)
    commands = app.registered_commands
    in_order = [each for heading in Heading for each in commands if each.rich_help_panel == heading]
    return application(in_order, completion)


def completing(name: str | None) -> Typer:
    """With the shells' completion, which no other run spends time on."""
    return program(name, completion=True) if name else application([], completion=True, root=_OnDemand)


class _OnDemand(Root):
    """The front page and the options before a command need no command, so it loads none until asked."""

    def list_commands(self, ctx: Any) -> list[str]:
        self._load()
        return super().list_commands(ctx)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        self._load()
        return super().resolve_command(ctx, args)

    def _load(self) -> None:
        self.commands = self.commands or get_group(program()).commands


def _load_home_of(name: str) -> None:
    if part := next((part for part, names in DECLARED.items() if name in names), None):
        module, _, kind = part.partition(".")
        add_declared(getattr(import_module(f"indexledger.api.{module}"), kind))
    else:
        home = next((module for module, names in MODULES.items() if name in names), "models")
        _load(home, name)


def _load(module: str, only: str | None = None) -> None:
    loaded = import_module(f"indexledger.cli.{module}")
    if MODULES[module] is FROM_MODELS:
        loaded.add_commands(only)

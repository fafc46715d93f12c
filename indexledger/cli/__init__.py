"""The command line. `app.py` has what all commands share; the other modules add commands by subject."""

import gc
import sys
from copy import copy
from importlib import import_module

from typer import Typer

from domain.errors import LedgerError
from indexledger.cli.app import app
from indexledger.cli.streams import prepare_streams

# In the order of the help page.
for _module in (
    "demo",
    "starting",
    "daily",
    "queries",
    "reconciling",
    "reference",
    "actions",
    "reviews",
    "derivatives",
    "intraday",
    "audit",
    "service",
):
    import_module(f"indexledger.cli.{_module}")


def _narrowed(arguments: list[str]) -> Typer:
    """Typer would prepare all the commands, well over a hundred, before it ran the one that is named."""
    name = next(iter(arguments[2:] if arguments[:1] == ["--db"] else arguments), None)
    narrowed = copy(app)
    if named := [command for command in app.registered_commands if name and command.name == name]:
        narrowed.registered_commands = named
    return narrowed


def run() -> None:
    """The program's entry. What it has imported lives as long as it does, so the collector may skip that."""
    gc.freeze()
    gc.set_threshold(20_000)
    main()


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 when refused or a check failed, 2 on wrong usage, and 130 on Ctrl-C."""
    prepare_streams()
    try:
        _narrowed(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="indexledger")
    except LedgerError as error:
        print(error, file=sys.stderr)
        sys.exit(1)

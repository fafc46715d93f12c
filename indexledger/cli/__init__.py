"""The command line. `app.py` has what all commands share; the other modules add commands by subject."""

import os
import sys
from importlib import import_module

from domain.errors import LedgerError
from indexledger.cli.app import app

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


def main(arguments: list[str] | None = None) -> None:
    """Exits with 0 when done, 1 when refused or a check failed, and 2 on wrong usage."""
    try:
        app(arguments, prog_name="indexledger")
    except LedgerError as error:
        print(error, file=sys.stderr)
        sys.exit(1)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""The command line. `catalogue.py` finds a command's module; `querying.py` and `writing.py` frame it."""

import atexit
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from domain.values import LedgerError
from indexledger.cli.streams import prepare_streams, say


def run() -> None:
    """The program's entry. What it imports lives as long as it does, so the collector need not look at it."""
    gc.disable()
    status: list[int] = []
    atexit.register(_leave, status)  # The first to be registered is the last to run.
    loaded = _load(sys.argv[1:])
    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    try:
        _run(loaded)
    except SystemExit as ended:
        status += [ended.code] if isinstance(ended.code, int) else []
        raise
    finally:
        gc.freeze()  # Python would go through all the rest on its way out.


def _leave(status: list[int]) -> None:
    """After a command that has ended in order, taking every module apart would only take time."""
    with suppress(OSError, ValueError):
        if status and sys.stdout and sys.stderr:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status[0])


def main(arguments: list[str]) -> None:
    """Exits with 0 when done, 1 when refused or a check failed, 2 on wrong usage, and 130 on Ctrl-C."""
    _run(_load(arguments))


def _load(arguments: list[str]) -> Callable[[], object]:
    from indexledger.cli.catalogue import completing, program  # Only now, with the collector out of the way.

    if "_INDEXLEDGER_COMPLETE" in os.environ:  # A shell asks what may follow the words typed so far.
        typed = os.environ.get("COMP_WORDS") or os.environ.get("_TYPER_COMPLETE_ARGS", "")
        chosen = completing(_command_in(typed.split()[1:-1]))
    else:
        chosen = program(name) if (name := _command_in(arguments)) else completing(None)
    return partial(chosen, arguments, prog_name="indexledger")


def _command_in(arguments: list[str]) -> str | None:
    words = arguments[2:] if arguments[:1] == ["--db"] else arguments
    name = next((word for word in words if not word.startswith("--db=")), "-")
    return None if name.startswith("-") else name


def _run(loaded: Callable[[], object]) -> None:
    prepare_streams()
    try:
        loaded()
    except LedgerError as error:
        say(str(error))
        sys.exit(1)

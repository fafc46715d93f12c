"""Standard output and result files, whatever the locale and whoever reads them."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from domain.values import LedgerError, Refusal

_SQLITE_HEADER = b"SQLite format 3\0"


def prepare_streams() -> None:
    """Programs get UTF-8 in any locale. A terminal gets its own encoding, with ? for what that lacks."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding=None if sys.stdout.isatty() else "utf-8", errors="replace")


def say(message: str) -> None:
    print(message, file=sys.stderr)


@contextmanager
def standard_output() -> Iterator[TextIO]:
    """A reader that has seen enough, such as `head`, ends the block and leaves the exit status alone."""
    try:
        yield sys.stdout
        sys.stdout.flush()
    except OSError as error:
        # What is still in the buffer would fail once more as Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise LedgerError(f"Standard output cannot be written: {error.strerror}.") from None


@contextmanager
def overwriting(path: Path) -> Iterator[None]:
    """Around the writing of a result. `--output` in place of `--db` must not cost a ledger."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                if file.read(len(_SQLITE_HEADER)) == _SQLITE_HEADER:
                    raise Refusal(
                        f"{path} is a database, and is never overwritten. Name another file. "
                        "It is --db that names the ledger."
                    )
        yield
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}.") from None

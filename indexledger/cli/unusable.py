"""The file that takes the rows which an import leaves out."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated

import typer

from commands.receipt import Receipt
from domain.values import Refusal
from infrastructure.files.writing import write_csv

Unadjust = Annotated[
    bool,
    typer.Option(
        "--unadjust", help="Restore raw prices from yfinance's dividends and splits, and record those."
    ),
]
SkipUnusable = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE.csv",
        help="Leave out prices, rates and actions that cannot be used, and write them to this file.",
    ),
]
OWN_COLUMNS = ["file", "row", "cause"]


def keeping_unusable(path: Path | None, inputs: Iterable[Path], run: Callable[[], Receipt]) -> Receipt:
    """The file is tried first, so that no row is left out with nowhere to go."""
    if path is None:
        return run()
    _check(path, inputs)
    receipt = run()
    if receipt.repeated:  # The file from the first time has the rows.
        return receipt
    columns = list(dict.fromkeys(column for each in receipt.unusable for column in each.cells))
    rows = ([each.file, each.row, each.cause, *map(each.cells.get, columns)] for each in receipt.unusable)
    with path.open("w", encoding="utf-8", newline="") as out:
        write_csv(out, [*OWN_COLUMNS, *columns], rows)
    return receipt


def _check(path: Path, inputs: Iterable[Path]) -> None:
    advice = "--skip-unusable takes the name of a new .csv file to write"
    if path.suffix.lower() != ".csv":
        raise Refusal(f"{path}: {advice}.")
    try:
        is_new = not path.exists()
        with path.open("a+b") as file:
            file.seek(0)
            start = file.read(100).removeprefix(b"\xef\xbb\xbf")
        if is_new:
            path.unlink()
    except OSError as error:
        raise Refusal(f"{path}: it cannot be written ({error.strerror}). Check the path.") from None
    is_input = any(path.resolve() == each.resolve() for each in inputs)
    if is_input or (start and not start.startswith(",".join(OWN_COLUMNS).encode())):
        raise Refusal(f"{path}: it holds other data, and would be overwritten. {advice}.")

"""Finds the table files among the paths that a user names."""

from collections.abc import Iterable
from pathlib import Path

from domain.values import Faults, Refusal

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")


def table_files(paths: Iterable[Path]) -> list[Path]:
    """Files as given, and for each folder the table files directly in it, by name."""
    files: list[Path] = []
    faults = Faults()
    for path in paths:
        with faults.at(path):
            files += _files_at(path)
    faults.refuse_if_any()
    return files


def _files_at(path: Path) -> list[Path]:
    try:
        if not path.exists():
            raise Refusal("there is no such file or folder. Check the path.")
        if not path.is_dir():
            return [path]
        found = sorted(entry for entry in path.iterdir() if _is_table(entry))
    except OSError as error:
        raise Refusal(f"it cannot be read ({error.strerror}). Check the path and its permissions.") from None
    if not found:
        raise Refusal(
            "the folder has no .csv, .tsv, .xlsx or .parquet file. Name the folder that holds the files."
        )
    return found


def _is_table(path: Path) -> bool:
    # Excel keeps a lock file named ~$... beside every open workbook.
    hidden = path.name.startswith((".", "~$"))
    return not hidden and path.suffix.lower() in TABLE_SUFFIXES and not path.is_dir()

"""The files that the methods take."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Protocol, cast

from domain.values import Exchange, Refusal
from infrastructure.files.reader import ReadOptions, Upload
from infrastructure.files.reader.parquet import as_upload
from projections.frames import library


class Frame(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


File = str | PathLike[str] | Upload | Frame
"""A path, a file's bytes, or a frame: of pandas, of polars, or any table that Arrow takes."""


def as_file(source: File, name: str = "the frame") -> Path | Upload:
    if isinstance(source, Upload):
        return source
    if isinstance(source, str | PathLike):
        return Path(source)
    if not _is_frame(source):
        raise TypeError(f"A {type(source).__name__} is neither a path nor a data frame.")
    arrow = library("pyarrow", "frames", "Importing a frame")
    try:
        return as_upload(arrow.table(source), name)
    except (arrow.ArrowException, ValueError, TypeError) as error:
        raise Refusal(
            f"{name}: it cannot be read ({error}). Give each column one name and one type."
        ) from None


def as_files(sources: Iterable[File | Iterable[File]]) -> list[Path | Upload]:
    """Each of `sources` may itself be a list of them, or the result of a glob."""
    files: list[File] = []
    for each in sources:
        is_one = isinstance(each, str | Upload | Mapping) or _is_frame(each) or not isinstance(each, Iterable)
        if not (more := [cast("File", each)] if is_one else list(cast("Iterable[File]", each))):
            raise Refusal("A list of files is empty. Check the folder and the pattern that made it.")
        files += more
    return [as_file(each, f"frame {number}") for number, each in enumerate(files, 1)]


def _is_frame(source: object) -> bool:
    return hasattr(source, "__arrow_c_stream__") and hasattr(source, "columns")


def for_market(read: ReadOptions | None, market: Exchange) -> ReadOptions:
    return replace(read or ReadOptions(), market=market)

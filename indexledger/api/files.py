"""The files that the methods take."""

from dataclasses import replace
from os import PathLike
from pathlib import Path

from domain.values import Exchange
from infrastructure.files.reader import ReadOptions, Upload

File = str | PathLike[str] | Upload


def as_file(source: File) -> Path | Upload:
    return source if isinstance(source, Upload) else Path(source)


def for_market(read: ReadOptions | None, market: Exchange) -> ReadOptions:
    return replace(read or ReadOptions(), market=market)

"""The files that the methods take."""

from os import PathLike
from pathlib import Path

from infrastructure.files.reader import Upload

File = str | PathLike[str] | Upload


def as_file(source: File) -> Path | Upload:
    return source if isinstance(source, Upload) else Path(source)

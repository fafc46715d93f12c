"""What the file system says of a SQLite ledger, and so how it can be opened without harm."""

import os
from pathlib import Path
from typing import NamedTuple


class FileState(NamedTuple):
    inode: tuple[int, int]
    size: int
    changed: int


class LedgerFile:
    def __init__(self, path: Path) -> None:
        self._path = path

    @property
    def log(self) -> Path:
        """The write-ahead log. It is there while a program has the ledger open, and after a crash."""
        return self._beside("wal")

    def _beside(self, ending: str) -> Path:
        return Path(f"{self._path.resolve()}-{ending}")

    def state(self) -> FileState | None:
        try:
            found = self._path.stat()
        except OSError:
            return None
        return FileState((found.st_dev, found.st_ino), found.st_size, found.st_ctime_ns)

    def log_size(self) -> int:
        try:
            return self.log.stat().st_size
        except OSError:
            return 0

    def is_read_only(self) -> bool:
        path, as_effective = self._path.resolve(), os.access in os.supports_effective_ids
        return self.state() is not None and not all(
            os.access(each, os.W_OK, effective_ids=as_effective) for each in (path, path.parent)
        )

    def way_in(self) -> tuple[str, bool]:
        """A URI for SQLite, and whether that takes no lock.

        One who may only read must make no -wal or -shm file: the writer could not write to those.
        """
        uri = self._path.as_uri()
        if not self.is_read_only():
            return uri, False
        if (self.log.exists() and self._beside("shm").exists()) or self._beside("journal").exists():
            return f"{uri}?mode=ro&readonly_shm=1", False
        if self.log_size():  # A copy of both files. Its last commands are in the log alone.
            return f"{uri}?mode=ro&vfs={'win32' if os.name == 'nt' else 'unix'}-none", True
        return f"{uri}?immutable=1", True

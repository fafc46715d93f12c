"""A private copy of a file's bytes, so that what is read is what was hashed."""

import hashlib
import io
import tempfile
import threading
import weakref
from pathlib import Path
from typing import Any, BinaryIO

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.layout import Upload

BLOCK = 1 << 20
MOST_HELD_IN_MEMORY = 8 * BLOCK


class Snapshot:
    def __init__(self, source: Path | Upload) -> None:
        self.name = source.name
        self.size = 0
        self._lock = threading.Lock()
        self._copy = tempfile.SpooledTemporaryFile(MOST_HELD_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        try:
            self._check_size(len(source.content) if isinstance(source, Upload) else source.stat().st_size)
            with io.BytesIO(source.content) if isinstance(source, Upload) else source.open("rb") as stream:
                self.sha256 = self._take(stream)
        except OSError as error:
            raise Refusal(
                f"{self.name}: it cannot be read ({error.strerror}). Check the path and its permissions."
            ) from None

    def open(self) -> BinaryIO:
        """A stream with a position of its own, so that readers do not disturb each other."""
        return io.BufferedReader(_Stream(self))

    def read(self, start: int, size: int) -> bytes:
        with self._lock:
            self._copy.seek(start)
            return self._copy.read(size)

    def _take(self, stream: BinaryIO) -> str:
        digest = hashlib.sha256()
        while block := stream.read(BLOCK):
            # A pipe tells no size beforehand.
            self.size += len(block)
            self._check_size(self.size)
            digest.update(block)
            self._copy.write(block)
        return digest.hexdigest()

    def _check_size(self, size: int) -> None:
        if size > limits.MOST_BYTES:
            raise Refusal(
                f"{self.name}: it is larger than the limit of {limits.MOST_BYTES // limits.MEGABYTE:,} MB. "
                "Split it into several files."
            )


class _Stream(io.RawIOBase):
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = (0, self._position, self._snapshot.size)[whence] + offset
        if position < 0:
            raise OSError("seek before the start")
        self._position = position
        return position

    def readinto(self, buffer: Any) -> int:
        block = self._snapshot.read(self._position, len(buffer))
        buffer[: len(block)] = block
        self._position += len(block)
        return len(block)

"""Streams the lines of a text file, many at a time or one by one."""

import io

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.snapshot import Snapshot

# Few enough for their cells to stay in the processor's cache, which nearly halves the time.
CHARACTERS_READ_AT_ONCE = 100_000


class Lines:
    def __init__(self, snapshot: Snapshot, encoding: str) -> None:
        self.taken = 0
        self._name = snapshot.name
        self._text = io.TextIOWrapper(snapshot.open(), encoding)
        self._block = ""
        self._next = 0

    def peek(self) -> str:
        """Some of the next lines, each with its end. None are left when the text is empty."""
        self._fill()
        return self._block[self._next :]

    def skip(self, lines: str) -> None:
        self._next += len(lines)
        self.taken += lines.count("\n")

    def take(self) -> str | None:
        """The next line, without its end."""
        self._fill()
        if not self._block:
            return None
        line = self._block[self._next : self._block.index("\n", self._next)]
        self._next += len(line) + 1
        self.taken += 1
        return line

    def _fill(self) -> None:
        if self._next < len(self._block):
            return
        most = limits.LONGEST_LINE
        block = self._text.read(min(CHARACTERS_READ_AT_ONCE, most)) + self._text.readline(most + 1)
        if block and not block.endswith("\n"):
            block += "\n"
        self._block, self._next = block if self.taken else block.lstrip("\ufeff"), 0
        # The others are shorter than what is read at once.
        last = block.rfind("\n", 0, -1) + 1
        if len(block) - last - 1 > most:
            row = self.taken + block.count("\n")
            raise Refusal(
                f"{self._name} row {row}: it is longer than the limit of {most:,} characters. "
                "Check that the file is a table with one row on each line."
            )

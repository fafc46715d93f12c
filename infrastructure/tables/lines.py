"""Streams the lines of a text file, many at a time or one by one."""

import io

from domain.errors import Refusal
from infrastructure.tables import limits
from infrastructure.tables.snapshot import Snapshot

# Few enough for their cells to stay in the processor's cache, which nearly halves the time.
CHARACTERS_READ_AT_ONCE = 100_000


class Lines:
    def __init__(self, snapshot: Snapshot, encoding: str) -> None:
        self.taken = 0
        self._name = snapshot.name
        self._text = io.TextIOWrapper(snapshot.open(), encoding)
        self._waiting: list[str] = []
        self._next = 0

    def peek(self, most: int) -> list[str]:
        """Some of the next lines, without their ends. None are left when the list is empty."""
        if self._next == len(self._waiting):
            self._waiting, self._next = self._read(), 0
        return self._waiting[self._next : self._next + most]

    def skip(self, count: int) -> None:
        self._next += count
        self.taken += count

    def take(self) -> str | None:
        for line in self.peek(1):
            self.skip(1)
            return line
        return None

    def _read(self) -> list[str]:
        block = self._text.read(CHARACTERS_READ_AT_ONCE) + self._text.readline(limits.LONGEST_LINE + 1)
        if not block:
            return []
        lines = block.removesuffix("\n").split("\n")
        if not self.taken:
            lines[0] = lines[0].lstrip("\ufeff")
        if max(map(len, lines)) > limits.LONGEST_LINE:
            row = next(n for n, line in enumerate(lines, self.taken + 1) if len(line) > limits.LONGEST_LINE)
            raise Refusal(
                f"{self._name} row {row}: it is longer than the limit of {limits.LONGEST_LINE:,} characters. "
                "Check that the file is a table with one row on each line."
            )
        return lines

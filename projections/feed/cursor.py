"""A place in the feed, and its spelling."""

import re
from base64 import urlsafe_b64decode, urlsafe_b64encode
from typing import NamedTuple

import msgspec

from domain.values import Refusal
from projections.bitemporal import Row

SEAL_LENGTH = 8
_SPELLING = re.compile(r"([0-9]{1,18})(?:-([0-9a-f]{8}))?(?:\.([a-z-]+)\.([\w-]+))?", re.ASCII)


class Cursor(NamedTuple):
    """Everything through the command at `position`, or only as far in it as `key` in `source`."""

    position: int
    seal: str | None = None
    """The start of the hash there. It tells this history from another, such as a restored backup's."""
    source: str | None = None
    key: Row = ()

    def __str__(self) -> str:
        whole = f"{self.position}-{self.seal}" if self.seal else str(self.position)
        if not self.source:
            return whole
        return (
            f"{whole}.{self.source}.{urlsafe_b64encode(msgspec.json.encode(self.key)).decode().rstrip('=')}"
        )

    @classmethod
    def parse(cls, given: str | int) -> "Cursor":
        if not (found := _SPELLING.fullmatch(str(given).strip())):
            raise not_a_cursor(given)
        position, seal, source, key = found.groups()
        try:
            cells = (
                msgspec.json.decode(urlsafe_b64decode(f"{key}=="), type=tuple[int | str, ...]) if key else ()
            )
        except (ValueError, msgspec.DecodeError):
            raise not_a_cursor(given) from None
        if any("\0" in cell if isinstance(cell, str) else not 0 <= cell < 2**31 for cell in cells):
            raise not_a_cursor(given)
        return cls(int(position), seal, source, cells)


def not_a_cursor(given: object) -> Refusal:
    return Refusal(
        f'"{str(given)[:80]}" is not a cursor. Give one just as the feed gave it, or a position.',
        code="bad_cursor",
    )

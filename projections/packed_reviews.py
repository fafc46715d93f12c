"""Reviews with their verdicts left unread. They are most of a book's bulk, and few commands read any."""

import zlib
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from domain.envelope import Recorded, unreadable
from domain.index.decisions import ReviewHeld, UnreadVerdicts, Verdict
from domain.values import Amounts, Event, SecurityId, StorageError

Read = TypeVar("Read")
_FIELDS = msgspec.json.Decoder(dict[str, msgspec.Raw])


class _Choice(msgspec.Struct, gc=False):
    """What the calculation needs of a `Verdict`."""

    security: SecurityId
    selected: bool
    free_float: str


def is_packed(recorded: Recorded) -> bool:
    return recorded.topic == ReviewHeld.topic and recorded.envelope.schema == ReviewHeld.schema


def packed(review: Recorded) -> tuple[str, bytes]:
    """Its payload without the verdicts, and the verdicts compressed."""
    try:
        fields = _FIELDS.decode(review.envelope.data)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unreadable(review.position, error) from None
    verdicts = zlib.compress(fields.pop("verdicts", b"[]"), 1)
    return msgspec.json.encode(fields).decode(), verdicts


def unpacked(position: int, outline: str, verdicts: bytes) -> Event:
    """Equal to the event that was `packed`."""
    try:
        review = msgspec.json.decode(outline, type=ReviewHeld)
    except (msgspec.DecodeError, TypeError) as error:
        raise _damaged(position, error) from None
    return replace(review, verdicts=_PackedVerdicts(position, verdicts))


class _PackedVerdicts(UnreadVerdicts):
    def __init__(self, position: int, stored: bytes) -> None:
        self._position, self._stored = position, stored
        self._members: Amounts | None = None

    def members(self) -> Amounts:
        if self._members is None:
            choices = _decoded(self._position, self._stored, list[_Choice])
            self._members = {each.security: _factor(each.free_float) for each in choices if each.selected}
        return self._members

    def _read(self) -> tuple[Verdict, ...]:
        return _verdicts(self._position, self._stored)

    def __getitem__(self, at: Any) -> Any:
        return self._read()[at]

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self._read())

    def __len__(self) -> int:
        return len(self._read())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | _PackedVerdicts) and self._read() == tuple(other)

    def __hash__(self) -> int:
        return hash(self._read())

    def __repr__(self) -> str:
        return repr(self._read())


_factor = lru_cache(256)(Decimal)
"""Free float is rounded to a few dozen factors, so members can share them."""


@lru_cache(16)
def _verdicts(position: int, stored: bytes) -> tuple[Verdict, ...]:
    return _decoded(position, stored, tuple[Verdict, ...])


def _decoded(position: int, stored: bytes, kind: type[Read]) -> Read:
    try:
        return msgspec.json.decode(zlib.decompress(stored), type=kind)
    except (zlib.error, msgspec.DecodeError, UnicodeDecodeError, TypeError) as error:
        raise _damaged(position, error) from None


def _damaged(position: int, error: Exception) -> StorageError:
    return StorageError(
        f"The copy of the review at position {position} is damaged ({error}). Run `indexledger verify`."
    )

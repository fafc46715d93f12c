"""Reviews and cappings with their long lists left unread. Those are most of a book, and seldom needed."""

import zlib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from typing import Any, TypeVar

import msgspec
from msgspec.structs import replace

from domain.envelope import Recorded, unreadable
from domain.index.decisions import IndexCapped, ReviewHeld, UnreadVerdicts, Verdict
from domain.values import Amounts, Event, SecurityId, StorageError

Read = TypeVar("Read")
_FIELDS = msgspec.json.Decoder(dict[str, msgspec.Raw])
_CAPPING_LISTS = ("uncapped_weights", "weights", "factors")
PACKED: dict[str, type[Event]] = {ReviewHeld.topic: ReviewHeld, IndexCapped.topic: IndexCapped}


def is_packed(recorded: Recorded) -> bool:
    return recorded.topic in PACKED and recorded.envelope.schema == PACKED[recorded.topic].schema


def packed(decision: Recorded) -> tuple[str, bytes]:
    """Its payload with the lists empty, and the lists compressed."""
    try:
        fields = _FIELDS.decode(decision.envelope.data)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unreadable(decision.position, error) from None
    lists: msgspec.Raw | bytes
    if decision.topic == ReviewHeld.topic:
        lists = fields.pop("verdicts", b"[]")
    else:
        lists = msgspec.json.encode({name: fields[name] for name in _CAPPING_LISTS})
        fields |= dict.fromkeys(_CAPPING_LISTS, msgspec.Raw(b"{}"))
    return msgspec.json.encode(fields).decode(), zlib.compress(lists, 1)


def unpacked(position: int, topic: str, outline: str, lists: bytes) -> Event:
    """Equal to the event that was `packed`."""
    try:
        decision = msgspec.json.decode(outline, type=PACKED[topic])
    except (msgspec.DecodeError, TypeError, KeyError) as error:
        raise _damaged(position, error) from None
    if isinstance(decision, ReviewHeld):
        return replace(decision, verdicts=_PackedVerdicts(position, lists))
    return replace(decision, **{name: _PackedAmounts(position, lists, name) for name in _CAPPING_LISTS})


class _Choice(msgspec.Struct, gc=False):
    """What the calculation needs of a `Verdict`."""

    security: SecurityId
    selected: bool
    free_float: str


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


class _PackedAmounts(Mapping[SecurityId, Decimal]):
    """It stands in for one of a capping's dicts, and is equal to it."""

    __slots__ = ("_name", "_position", "_stored")

    def __init__(self, position: int, stored: bytes, name: str) -> None:
        self._position, self._stored, self._name = position, stored, name

    def _read(self) -> Amounts:
        return _amounts(self._position, self._stored)[self._name]

    def __getitem__(self, security: SecurityId) -> Decimal:
        return self._read()[security]

    def __iter__(self) -> Iterator[SecurityId]:
        return iter(self._read())

    def __len__(self) -> int:
        return len(self._read())

    def __repr__(self) -> str:
        return repr(self._read())


_factor = lru_cache(256)(Decimal)
"""Free float is rounded to a few dozen factors, so members can share them."""


@lru_cache(16)
def _verdicts(position: int, stored: bytes) -> tuple[Verdict, ...]:
    return _decoded(position, stored, tuple[Verdict, ...])


@lru_cache(16)
def _amounts(position: int, stored: bytes) -> dict[str, Amounts]:
    return _decoded(position, stored, dict[str, Amounts])


def _decoded(position: int, stored: bytes, kind: type[Read]) -> Read:
    try:
        return msgspec.json.decode(zlib.decompress(stored), type=kind)
    except (zlib.error, msgspec.DecodeError, UnicodeDecodeError, TypeError) as error:
        raise _damaged(position, error) from None


def _damaged(position: int, error: Exception) -> StorageError:
    return StorageError(
        f"The copy of the decision at position {position} is damaged ({error}). Run `indexledger verify`."
    )

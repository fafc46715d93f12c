"""Reviews with their verdicts left as stored. They are most of a book's bulk, and few commands read any."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import msgspec
from msgspec.structs import replace

from domain.envelope import Recorded, unreadable
from domain.index.decisions import ReviewHeld, Verdict
from domain.values import Event

_FIELDS, _VERDICTS = msgspec.json.Decoder(dict[str, msgspec.Raw]), msgspec.json.Decoder(tuple[Verdict, ...])


class _StoredVerdicts(Sequence[Verdict]):
    """It stands in for the tuple, and is equal to it."""

    def __init__(self, position: int, stored: bytes) -> None:
        self._position, self._stored = position, stored

    def _read(self) -> tuple[Verdict, ...]:
        return _decoded(self._position, self._stored)

    def __getitem__(self, at: Any) -> Any:
        return self._read()[at]

    def __iter__(self) -> Iterator[Verdict]:
        return iter(self._read())

    def __len__(self) -> int:
        return len(self._read())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, tuple | _StoredVerdicts) and self._read() == tuple(other)

    def __hash__(self) -> int:
        return hash(self._read())

    def __repr__(self) -> str:
        return repr(self._read())


@lru_cache(16)
def _decoded(position: int, stored: bytes) -> tuple[Verdict, ...]:
    try:
        return _VERDICTS.decode(stored)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unreadable(position, error) from None


def skimmed(recorded: Recorded) -> Event:
    """Equal to `recorded.event`."""
    if recorded.topic != ReviewHeld.topic or recorded.envelope.schema != ReviewHeld.schema:
        return recorded.event
    try:
        fields = _FIELDS.decode(recorded.envelope.data)
        verdicts = bytes(fields.pop("verdicts", b"[]"))
        review = msgspec.json.decode(msgspec.json.encode(fields), type=ReviewHeld)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise unreadable(recorded.position, error) from None
    return replace(review, verdicts=_StoredVerdicts(recorded.position, verdicts))

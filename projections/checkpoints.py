"""A stored state, index by index, so that those which were not calculated keep their part of it."""

from collections.abc import Container
from datetime import date
from functools import cached_property

import msgspec
import sqlalchemy as sa
from msgspec.structs import replace

from domain.calculation.state import State
from domain.values import StorageError
from projections.tables import checkpoints

_BELIEVED = sa.select(checkpoints.c.state).where(
    checkpoints.c.date == sa.bindparam("day"), checkpoints.c.known_to.is_(None)
)


class _Parts(msgspec.Struct, forbid_unknown_fields=True):
    day: date
    market: msgspec.Raw = msgspec.Raw()
    indices: dict[str, msgspec.Raw] = {}
    segments: msgspec.Raw = msgspec.Raw()


class Checkpoint:
    def __init__(self, state: State, connection: sa.Connection, calculated: Container[str] | None) -> None:
        """An index that is not among the `calculated` is as the believed checkpoint of that day has it."""
        self._connection, self._day = connection, state.day
        if calculated is not None:
            kept = self._believed.indices if self._believed else {}
            if any(code not in calculated and code not in kept for code in state.indices):
                raise StorageError(f"The checkpoint of {state.day} is incomplete. Run `indexledger rebuild`.")
            indices = {code: own if code in calculated else kept[code] for code, own in state.indices.items()}
            state = replace(state, indices=indices)
        self.stored = msgspec.json.encode(state).decode()

    @cached_property
    def _believed(self) -> _Parts | None:
        stored = self._connection.scalar(_BELIEVED, {"day": self._day})
        return msgspec.json.decode(stored, type=_Parts) if stored else None

    def differing(self) -> set[str] | None:
        """The indices whose state is not the believed one, to the last digit. None if more differs."""
        old, new = self._believed, msgspec.json.decode(self.stored, type=_Parts)
        if old and (old.market, old.segments, [*old.indices]) == (new.market, new.segments, [*new.indices]):
            return {code for code, state in new.indices.items() if state != old.indices[code]}
        return None

"""A stored state, index by index, so that those which were not calculated keep their part of it."""

from collections.abc import Container
from datetime import date

import msgspec
import sqlalchemy as sa
from msgspec.structs import replace

from domain.calculation.state import State
from domain.values import StorageError
from projections.known_at import LATEST
from projections.tables import checkpoints


class _Parts(msgspec.Struct, forbid_unknown_fields=True):
    day: date
    market: msgspec.Raw = msgspec.Raw()
    indices: dict[str, msgspec.Raw] = {}
    segments: msgspec.Raw = msgspec.Raw()


def _believed(day: date | None, connection: sa.Connection) -> _Parts | None:
    checkpoint = connection.execute(checkpoints.select(LATEST, checkpoints.c.date == day)).first()
    return msgspec.json.decode(checkpoint.state, type=_Parts) if checkpoint else None


def checkpoint(state: State, connection: sa.Connection, calculated: Container[str] | None) -> str:
    """The state as it is stored. An index that is not `calculated` is as that day's checkpoint has it."""
    if calculated is not None:
        old = _believed(state.day, connection)
        kept = old.indices if old else {}
        if any(code not in calculated and code not in kept for code in state.indices):
            raise StorageError(f"The checkpoint of {state.day} is incomplete. Run `indexledger rebuild`.")
        indices = {code: each if code in calculated else kept[code] for code, each in state.indices.items()}
        state = replace(state, indices=indices)
    return msgspec.json.encode(state).decode()


def differing_indices(stored: str, connection: sa.Connection) -> set[str] | None:
    """Those whose state is not the believed one, to the last digit. None if anything else differs too."""
    new = msgspec.json.decode(stored, type=_Parts)
    old = _believed(new.day, connection)
    if not old or (old.market, old.segments, [*old.indices]) != (new.market, new.segments, [*new.indices]):
        return None
    return {code for code, state in new.indices.items() if state != old.indices[code]}

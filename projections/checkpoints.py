"""A stored state. The market and each index have a row, and a restatement touches only those it reaches."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import cast

import msgspec
import sqlalchemy as sa
from msgspec.structs import replace

from domain.calculation.state import IndexState, State
from projections import bulk
from projections.bitemporal import Row
from projections.known_at import LATEST
from projections.tables import checkpoints

MARKET = ""
"""In place of an index's code: all of the state but the indices."""
_C, _AT, _DAY = checkpoints.c, sa.bindparam("at", type_=sa.BigInteger), sa.bindparam("day", type_=sa.Date)
_PARTS = sa.select(_C.index_code, _C.state).where(checkpoints.known_at(_AT), _C.date == _DAY)
_SOME_PARTS = _PARTS.where(_C.index_code.in_(sa.bindparam("codes", expanding=True)))
_LAST_BEFORE = (
    sa.select(_C.date)
    .where(checkpoints.known_at(_AT), _C.date < _DAY, _C.index_code == MARKET)
    .order_by(_C.date.desc())
    .limit(1)
)
_STATE, _INDEX = msgspec.json.Decoder(State), msgspec.json.Decoder(IndexState)


def last_checkpoint_before(day: date, connection: sa.Connection, position: int) -> date | None:
    return connection.scalar(_LAST_BEFORE, {"at": position, "day": day})


def checkpoint_of(
    day: date, connection: sa.Connection, position: int = LATEST, indices: Iterable[str] | None = None
) -> State | None:
    """The state at that close, if the day has a checkpoint. With `indices`, it has no others."""
    parts = _stored(day, connection, position, None if indices is None else [MARKET, *indices])
    if MARKET not in parts:
        return None
    state = _STATE.decode(parts.pop(MARKET))
    state.indices = {code: _INDEX.decode(parts[code]) for code in sorted(parts)}
    return state


def _stored(day: date, connection: sa.Connection, position: int, codes: list[str] | None) -> dict[str, str]:
    asked = {"at": position, "day": day, "codes": codes}
    rows = bulk.fetch(connection, _PARTS if codes is None else _SOME_PARTS, asked)
    return dict(cast(list[tuple[str, str]], rows))


class Checkpoint:
    def __init__(self, state: State, only: Collection[str] | None, with_market: bool) -> None:
        """What it leaves out stays as it is believed."""
        assert state.day
        self._day, self._only = state.day, only
        parts: dict[str, object] = {MARKET: replace(state, indices={})} if with_market else {}
        parts |= {code: each for code, each in state.indices.items() if only is None or code in only}
        self._parts = {code: msgspec.json.encode(part).decode() for code, part in parts.items()}

    def rows(self) -> list[Row]:
        return [(self._day, *part) for part in self._parts.items()]

    def differing(self, connection: sa.Connection) -> set[str] | None:
        """The indices whose state is not the believed one, to the last digit. None if more differs."""
        codes = None if self._only is None else [*{*self._only, *self._parts}]
        believed = _stored(self._day, connection, LATEST, codes)
        if believed.keys() != self._parts.keys() or believed.get(MARKET) != self._parts.get(MARKET):
            return None
        return {code for code, part in self._parts.items() if part != believed[code]}

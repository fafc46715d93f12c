"""Verifies a long ledger on two cores.

A second process verifies the log up to the end of some command, as `--known-at` does. This one verifies what
follows, as `--since` does. All that the second half takes on trust is what the first half checks.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate

import sqlalchemy as sa

from domain.values import LedgerError
from infrastructure import second_process
from infrastructure.store.chain import as_hash
from infrastructure.store.database import Database
from infrastructure.store.verification import Verified, refuse_lone_hashes, verify
from projections import tables
from projections.bitemporal import metadata
from projections.log import Log, event_hashes
from projections.progress import Progress, no_progress

LEAST_WORK = 30_000
"""In levels. For less, starting a process costs more than it saves."""
_LEVELS_IN_A_CHECKPOINT, _LEVELS_IN_AN_EVENT = 250, 5
"""What else takes as long. A checkpoint stands for a month of the market."""


def verify_in_halves(
    database: Database, connection: sa.Connection, kept: str | None, progress: Progress, in_full: bool
) -> Verified | None:
    """None unless all is well. One process must then verify the whole, and so names the first fault."""
    kept = kept if kept is None else as_hash(kept, "head")
    middle = _middle(connection) if second_process.is_at_hand() else None
    if not (middle and (hashed := Log(connection).hash_at(middle))):
        return None
    with second_process.in_second_process(partial(_first_half, database.url, middle, in_full)) as first_half:
        try:
            second = verify(connection, None, None, progress, hashed, in_full=in_full)
            refuse_lone_hashes(connection, None)
        except LedgerError:
            return None
        first = next(first_half, None)
    if not (first and (first.position, first.hash) == (second.since_position, hashed)):
        return None
    at = kept and connection.scalar(sa.select(event_hashes.c.position).where(event_hashes.c.hash == kept))
    if kept and not at:
        return None
    rows = (sa.select(sa.func.count()).select_from(table) for table in metadata.tables.values())
    return replace(
        second,
        events=first.events + second.events,
        projection_rows=sum(connection.execute(count).scalar_one() for count in rows),
        published_levels=first.published_levels + second.published_levels,
        kept_head_position=at or None,
        since_position=None,
        scope=None,
    )


def _first_half(location: str, through: int, in_full: bool) -> Iterator[Verified]:
    with Database(location, lock_timeout=5).reading() as connection:
        yield verify(connection, None, through, no_progress, in_full=in_full)


def _middle(connection: sa.Connection) -> int | None:
    """The end of the command that parts the work most evenly. It is a guess, from rows not yet verified."""

    def begun(table: sa.Table, count: sa.ColumnElement[int]) -> dict[int, int]:
        query = sa.select(table.c.known_from, count).group_by(table.c.known_from)
        return dict(connection.execute(query).tuples().all())

    levels, c = begun(tables.levels.table, sa.func.count()), tables.commands.c
    checkpoints = begun(tables.checkpoints.table, sa.func.count(tables.checkpoints.c.date.distinct()))
    commands = connection.execute(
        sa.select(c.position, c.position - c.first_position + 1).order_by(c.position)
    )
    work = {
        end: levels.get(end, 0)
        + checkpoints.get(end, 0) * _LEVELS_IN_A_CHECKPOINT
        + events * _LEVELS_IN_AN_EVENT
        for end, events in commands.tuples()
    }
    done, total = dict(zip(work, accumulate(work.values()), strict=True)), sum(work.values())
    middle = min(done, key=lambda end: abs(2 * done[end] - total), default=None)
    return middle if middle and LEAST_WORK / 2 <= done[middle] <= total - LEAST_WORK / 2 else None

"""A log whose last events are gone. What still tells of them is evidence, which a rebuild would erase."""

import sqlalchemy as sa

from domain.values import VerificationFailed
from projections.log import Log, event_hashes
from projections.tables import commands, event_index

_WITNESSES = (
    ("the projections", commands),
    ("the projections", event_index),
    ("the hashes", event_hashes),
    ("the signed heads", sa.table("signed_heads", sa.column("position"))),
)


def refuse_if_cut(connection: sa.Connection) -> None:
    last, there = Log(connection).last_position(), sa.inspect(connection).get_table_names()
    for what, table in _WITNESSES:
        end = connection.scalar(sa.select(sa.func.max(table.c.position))) if table.name in there else None
        if isinstance(end, int) and end > last:
            raise VerificationFailed(
                f"The log ends at position {last}, but {what} go on to {end}: the events from position "
                f"{last + 1} seem to have been removed. Keep this database as it is, and restore a backup "
                "into a new one. To go on without those events, `export` this ledger and `restore` that."
            )

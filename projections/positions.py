"""Finding places in the log through its two indexes: of events, and of commands."""

import sqlalchemy as sa

from projections.tables import commands, event_index


def positions_of(connection: sa.Connection, through: int, *where: sa.ColumnElement[bool]) -> list[int]:
    """The events that meet conditions on `event_index`, in the order of the log."""
    # Bounding or sorting positions in SQL would tempt the planner to walk them all, past the narrower index.
    found = connection.scalars(sa.select(event_index.c.position).where(*where))
    return sorted(position for position in found if position <= through)


def end_of_command(position: sa.ColumnElement[int] | int) -> sa.ScalarSelect[int]:
    """The last position of the command that an event belongs to."""
    ends = commands.alias().c.position
    return sa.select(sa.func.min(ends)).where(ends >= position).scalar_subquery()

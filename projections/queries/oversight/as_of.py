"""Where a reader stands in both times, and what lies next to that point."""

import datetime as dt
from dataclasses import dataclass

import sqlalchemy as sa

from domain.values import DAY, OSLO, Refusal
from projections.queries.oversight.proposals import count_waiting
from projections.tables import commands
from projections.view import View

RECENT_COMMANDS = 30


@dataclass(frozen=True, slots=True)
class Point:
    """The end of a command, which is a point that the ledger can be known at."""

    position: int
    recorded_at: dt.datetime
    command: str
    actor: str
    reason: str


@dataclass(frozen=True, slots=True, kw_only=True)
class AsOf:
    position: int
    known: Point | None
    """None in an empty ledger."""
    latest: list[Point]
    """The ledger's last commands, newest first, whatever the position."""
    last_closed: dt.date | None
    day: dt.date | None
    """The closed day that answers for the day asked for."""
    why_no_day: str | None
    day_before: dt.date | None
    day_after: dt.date | None
    waiting: int
    """Open items and proposals."""
    notes: tuple[str, ...]
    currency: str = OSLO.currency
    has_segments: bool = True

    @property
    def in_the_past(self) -> bool:
        return bool(self.latest) and self.position < self.latest[0].position


def _points(view: View, most: int, *where: sa.ColumnElement[bool]) -> list[Point]:
    query = sa.select(commands).where(*where).order_by(commands.c.position.desc()).limit(most)
    return [
        Point(row.position, dt.datetime.fromisoformat(row.recorded_at), row.name, row.actor, row.reason)
        for row in view.connection.execute(query)
    ]


def as_of_point(view: View, as_of: dt.date | None) -> AsOf:
    book, day, why_no_day = view.book, None, None
    try:
        day = view.closed_day(as_of)
    except Refusal as refusal:
        why_no_day = str(refusal)
    return AsOf(
        position=view.position,
        known=next(iter(_points(view, 1, commands.c.position == view.position)), None),
        latest=_points(view, RECENT_COMMANDS),
        last_closed=view.last_closed,
        day=day,
        why_no_day=why_no_day,
        day_before=book.calendar.on_or_before(day - DAY) if day and day != view.first_day else None,
        day_after=book.calendar.shift(day, 1) if day and day != view.last_closed else None,
        waiting=len(book.oversight.open_items) + count_waiting(view),
        notes=tuple(view.notes),
        currency=book.currency,
        has_segments=book.exchange.is_oslo,
    )

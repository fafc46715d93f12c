"""What differs between two points of knowledge."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from projections import tables
from projections.figures import VARIANTS
from projections.view import View


@dataclass(frozen=True, slots=True)
class FigureChange:
    date: dt.date
    subject: str
    figure: str
    before: Decimal | None
    after: Decimal | None


def changes_since(view: View, position: int) -> Iterator[FigureChange]:
    for (code, day), before, after in tables.levels.changes(view.connection, position, view.position):
        for at, variant in enumerate(VARIANTS):
            was, now = (row and row[at] and Decimal(row[at]) for row in (before, after))
            if was != now:
                yield FigureChange(day, code, f"{variant} level", was or None, now or None)

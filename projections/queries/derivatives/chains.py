"""The adjustments of all the series on one underlying."""

import datetime as dt
from dataclasses import dataclass

from projections.queries.derivatives import history, series
from projections.queries.derivatives.history import SeriesStep
from projections.view import View


@dataclass(frozen=True, slots=True)
class ChainAdjustments:
    steps: list[SeriesStep]
    """Of the series that are listed on the day, newest first."""
    days: list[dt.date]
    """Every day on which a series on it was adjusted, whether or not that series has expired."""


def chain_adjustments(view: View, underlying: str, day: dt.date | None) -> ChainAdjustments:
    # By today's designation: the one that a series was listed under may have gone to a newer series.
    names = [row.designation for row in series.series(view, day, underlying)]
    steps = [
        step
        for name in names
        for step in history.history(view, name, day)
        if step.old_designation and step.date <= (day or step.date)
    ]
    steps.sort(key=lambda step: (-step.date.toordinal(), step.expiry, step.strike or 0))
    book, code = view.book, underlying.strip().upper()
    on_it = book.derivatives.on(view.security(code, day).id if book.directory.uses(code) else code)
    days = {each.day for one in on_it for each in one.history() if each.after != each.before}
    return ChainAdjustments(steps, sorted(days, reverse=True))

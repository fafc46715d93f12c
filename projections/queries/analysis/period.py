"""An index's levels over a period, and the same days with all their working."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from domain.calculation.attribution import Yesterday
from domain.calculation.days import ClosedDay
from domain.calculation.step import step
from domain.values import Refusal, period
from projections import tables
from projections.queries.narrowing import indices_before
from projections.replay import trading_days
from projections.variants import variant_of
from projections.view import View

Closes = dict[dt.date, Decimal]


def closes_of(
    view: View, code: str, variant: str | None, start: dt.date | None, end: dt.date | None
) -> Closes:
    """A period without any is refused."""
    code, wanted = view.definition(code).index_code, variant_of(view, code, variant)
    found = view.find(tables.levels, period(start, end), ("date", wanted), index_code=code)
    if closes := {day: Decimal(level) for day, level in found if level is not None}:
        return closes
    asked = f" from {start}" * bool(start) + f" through {end}" * bool(end)
    if days := [
        day for day, level in view.find(tables.levels, None, ("date", wanted), index_code=code) if level
    ]:
        raise Refusal(f"{code} has no level{asked}. Its levels run from {days[0]} through {days[-1]}.")
    view.closed_day(None)
    cause = f"its base date is {view.definition(code).base_date}, and the last closed day {view.last_closed}"
    raise Refusal(f"{code} has no level{asked}: {cause}.")


def replayed(view: View, code: str, first: dt.date, last: dt.date) -> Iterator[tuple[Yesterday, ClosedDay]]:
    """Each day, beside the index at the close before. A day is valid only until the next is asked for."""
    book, state = indices_before(view, first, code)
    for quotes in trading_days(book, view.prices, first, last):
        before = Yesterday.of(state, code)
        yield before, step(state, book, quotes)

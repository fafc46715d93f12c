"""Steps the calculation past a close, as if no price or rate moved from there."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterator
from copy import copy

from domain.book import Book
from domain.calculation.attribution import Yesterday
from domain.calculation.days import ClosedDay
from domain.calculation.state import State
from domain.calculation.step import step
from domain.trading_day.quotes import Quotes
from domain.values import DAY
from projections.view import View

STALE_RATE = dt.timedelta(days=366)
"""An older rate is no basis for an estimate."""


def days_ahead(
    view: View, state: State, wanted: set[dt.date]
) -> Iterator[tuple[ClosedDay, dict[str, Yesterday]]]:
    """Each day through the last that is wanted. Those that are come with what each index held before.

    It uses up `state`.
    """
    book, last = copy(view.book), state.day
    assert last
    days = list(book.calendar.days(last + DAY, max(wanted, default=last)))
    # Seen from an earlier close, the decisions since are still to be taken.
    book.decisions = {day: taken for day, taken in book.decisions.items() if day <= last}
    view.notes += _assume_latest_rates(book, [last, *days])
    for today in days:
        before = {code: Yesterday.of(state, code) for code in state.indices if today in wanted}
        yield step(state, book, Quotes(today)), before


def _assume_latest_rates(book: Book, days: list[dt.date]) -> Iterator[str]:
    """It says which actions that bears on."""
    book.rates, assumed = dict(book.rates), {}
    for (currency, dated), rate in sorted(book.rates.items(), reverse=True):
        for day in days[bisect_right(days, dated) :] if dated >= days[0] - STALE_RATE else ():
            if (currency, day) not in book.rates:
                book.rates[currency, day], assumed[currency, day] = rate, dated
    for action in (action for day in days[1:] for action in book.actions_due(day)):
        terms, cum_day = action.terms.given(), book.calendar.shift(action.ex_date, -1)
        currency = str(terms.get("currency"))
        if terms.keys().isdisjoint(("nok_amount", "local_amount")) and (
            dated_on := assumed.get((currency, cum_day))
        ):
            yield (
                f"{action.id} is estimated at the {currency} rate of {dated_on}. It needs that of {cum_day}."
            )


def uncapped_note(view: View, code: str, day: dt.date, capped: bool) -> str | None:
    """For a review or a composition that comes into force on `day`, if its capping is still to be decided."""
    book, index = view.book, view.book.indices[code]
    while index.rules_on(day).shares == "parent" and index.definition.parent:
        index = book.indices[index.definition.parent]
    capping, given = index.rules_on(day).capping, book.composition(index, day)
    if capped or not capping or (given and given.factors is not None):
        return None
    close = book.calendar.shift(day, -capping.lag)
    return f"The shares of {code} for {day} are not capped yet. That is decided on the close of {close}."

"""What follows from `move-expiry`, and may not be meant."""

from collections.abc import Iterator
from datetime import date

from domain.book import Book
from domain.constituent.actions.status import Rename
from domain.contracts.facts import touches_contracts
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.terms import SeriesTerms

MOST_NAMED = 5


def moved_expiry(
    book: Book, live: dict[DerivativeSeries, SeriesTerms], expiry: date, is_class: bool
) -> Iterator[str]:
    left = [each for each, terms in live.items() if is_class and terms.expiry < expiry]
    moved = {each: terms for each, terms in live.items() if each not in left and terms.expiry != expiry}
    if left:
        yield (
            f"The expiry of {_named(left)} is not moved: for an underlying, `move-expiry` only brings "
            f"expiries forward. To put one off to {expiry}, name that series."
        )
    if early := [each for each, terms in moved.items() if is_class and terms.expiry > expiry]:
        yield f"The expiry of {_named(early)} is brought forward to {expiry}."
    if settled := [each for each in moved if each.settled and book.derivatives.is_held(each)]:
        yield f"{_named(settled)} has been settled. What was paid stands until `redecide`."
    for series, terms in moved.items():
        first, last = sorted((terms.expiry, expiry))
        history = () if isinstance(terms.underlying, str) else book.constituents[terms.underlying].history
        for action in filter(touches_contracts, history):
            if first < action.ex_date <= last and not isinstance(action.terms, Rename):
                side = "before" if expiry == first else "on or after"
                subject = "Series now expire" if is_class else f"{series.name} now expires"
                yield f"{subject} {side} the {action.terms.noun()} ({action.id}) of {action.ex_date}."


def _named(series: list[DerivativeSeries]) -> str:
    more = len(series[MOST_NAMED:])
    return ", ".join(each.name for each in series[:MOST_NAMED]) + (f" and {more:,} more" if more else "")

"""Finds the close from which corrected prices or dividends have no more bearing on any decision.

A decision rests on the book, on past trading, and on the state of the calculation, but never on a level.
Where all three are as they were, holding later decisions against the facts would only find what it found
before. No figure depends on this.
"""

from datetime import date

from msgspec.structs import replace

from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.calculation.state import State
from domain.constituent.actions.cash import Cash
from domain.constituent.events import ActionAmended, ActionAnnounced, ActionCancelled
from domain.segment.aggregate import MEASURED_MONTHS
from domain.trading_day.events import PRICE_TOPICS
from domain.values import month_start
from projections.checkpoints import checkpoint_of
from projections.log import Log
from projections.prices import PriceHistory

_TOPICS = {*PRICE_TOPICS, *ActionAnnounced.topics(), ActionAmended.topic, ActionCancelled.topic}


class Convergence:
    """It is made when the command's own events are in the log, and before any day is restated."""

    def __init__(self, work: UnitOfWork) -> None:
        self._connection = work.projector.connection
        self._not_before = _last_affected(work) or date.max

    def is_reached(self, state: State) -> bool:
        """True once at most. It can tell only on a day that has a checkpoint, which is once a month."""
        if not state.day or state.day < self._not_before:
            return False
        earlier = checkpoint_of(state.day, self._connection)
        if earlier is None:
            return False
        reached = _without_levels(earlier) == _without_levels(state)
        self._not_before = date.max if reached else month_start(state.day, 1)
        return reached


def _last_affected(work: UnitOfWork) -> date | None:
    """None unless it has changed prices and cash alone. Trading counts until it has left every window."""
    priced, actions = work.changes.priced, work.changes.actions
    days = priced | {action.ex_date for action in actions}
    if not (days and work.recorded.keys() <= _TOPICS and work.book.is_closed(max(days))):
        return None
    if not all(isinstance(action.terms, Cash) for action in actions):
        return None
    connection = work.projector.connection
    before = PriceHistory(connection, Log(connection), work.position_before)
    same = all(before.activity(day, day) == work.prices.activity(day, day) for day in sorted(priced))
    return max(days) if same else month_start(max(days), _longest_window(work.book) + 1)


def _longest_window(book: Book) -> int:
    """In months."""
    rulebooks = (
        rules
        for index in book.indices.values()
        for rules in (index.definition.rulebook, *(rules for _, rules in index.methodologies.values()))
    )
    return max([MEASURED_MONTHS, *(rules.selection.months for rules in rulebooks if rules.selection)])


def _without_levels(state: State) -> State:
    return replace(state, indices={code: replace(each, levels={}) for code, each in state.indices.items()})

"""Which indices a command can reach, so that a long restatement leaves the others as they are.

An index depends on the market and on its parents, and on no other index. So what is ordered for one index
moves only those that draw on it. And once the market is again what it was before a corrected price or
dividend, so is every index whose own state is. Any event that is not named here reaches everything.
"""

from collections.abc import Collection
from datetime import date

from domain.book import Book
from domain.changes import action_versions, first_day_in_doubt
from domain.constituent.actions.cash import Cash
from domain.constituent.events import ActionCancelled, ActionEvent
from domain.editions import Old
from domain.index.aggregate import Index
from domain.index.events import DefinitionWithdrawn, IndexDefined, IndexEvent
from domain.oversight.reversals import CommandReversed
from domain.trading_day.events import AllPricesWithdrawn, PricesRecorded, PricesWithdrawn
from domain.values import Decision, DecisionWithdrawn, Event


class Reach:
    def __init__(self, book: Book) -> None:
        self._book, self._everything = book, False
        self._new: set[str] = set()
        self._ordered: set[str] = set()
        """The indices for which a user has changed anything, the new ones too."""
        self._decided: set[str] = set()
        """An index can look back at its own decisions, so these may differ whatever their state says."""
        self._segments = self._market = False
        """Whether it has decisions on segments, and whether it has more than concerns single indices."""
        self._last: date | None = None
        """The last day that has other prices, cash or decisions."""

    def note(self, event: Event) -> None:
        """Call this before the book folds the event."""
        match event:
            case _ if self._everything:
                pass
            case DefinitionWithdrawn() | AllPricesWithdrawn():
                self._everything = True
            case IndexEvent():
                self._ordered.add(event.index)
                if isinstance(event, IndexDefined) and event.index not in self._book.indices:
                    self._new.add(event.index)
            case PricesRecorded() | PricesWithdrawn():
                self._market_differs_on(event.effective())
            case ActionEvent() | ActionCancelled():
                for action in action_versions(event, self._book):
                    self._market_differs_on(action.ex_date)
                    self._everything |= not isinstance(action.terms, Cash)
            case Decision() | DecisionWithdrawn():
                self._last = max(event.decided_on, self._last or date.min)
                if event.aggregate_name() == "Index":
                    self._decided.add(event.key())
                else:
                    self._segments = True
            case CommandReversed():  # It may bring back the decisions of any index.
                self._market = True
            case _:
                self._everything = first_day_in_doubt(event, self._book) is not None

    def _market_differs_on(self, day: date) -> None:
        self._market, self._last = True, max(day, self._last or date.min)

    def widen(self) -> None:
        """To every index on every day in doubt, whatever the events."""
        self._everything = True

    def indices_alone(self) -> set[str]:
        """Those that the command is about and those that draw on them, if it changes nothing else."""
        if self._is_everything() or self._market:
            return set()
        book = self._book
        return {each for code in self._ordered | self._decided for each in book.family(book.indices[code])}

    def may_move_segments(self) -> bool:
        """With `indices_alone`. Only a new index is known not to, since no earlier rulebook counts for it."""
        if self._segments or self._ordered | self._decided != self._new:
            return True
        return any(self._may_take_the_segment(self._book.indices[code]) for code in self._new)

    def has_ended_by(self, day: date) -> bool:
        """Whether every later day has the facts and the decisions that it had before the command."""
        return not (self._is_everything() or self._ordered) and self._last is not None and self._last <= day

    def to_calculate(self, differing: Collection[str], segments: bool = False) -> set[str]:
        """With those that draw on them, those that series settle on, and all the parents of these."""
        book, register = self._book, self._book.derivatives
        if not (moved := {*differing, *self._decided}):
            return set()
        needed = {*register.by_underlying, *register.listing_tables}
        codes = set[str]()
        for code, index in book.indices.items():
            lineage = [each.code for each in book.lineage(index)]
            if code in needed or not moved.isdisjoint(lineage) or (segments and _defines_segment(index)):
                codes.update(lineage)
        return codes

    def _is_everything(self) -> bool:
        # Under that rule, an index that holds a spin-off's parent leaves a mark on the market's opening.
        return self._everything or self._book.keeps(Old.CHILD_WITHOUT_ITS_PARENT)

    def _may_take_the_segment(self, new: Index) -> bool:
        """The OBX segment follows the first running index whose rulebook defines it."""
        if not _defines_segment(new):
            return False
        first = next(filter(_defines_segment, self._book.indices.values()))
        throughout = first.definition.base_date <= new.definition.base_date and first.ends == date.max
        return first.code in self._new or bool(first.methodologies) or not throughout


def _defines_segment(index: Index) -> bool:
    later = (rules for _, rules in index.methodologies.values())
    return any(rules.defines_segment for rules in (index.definition.rulebook, *later))

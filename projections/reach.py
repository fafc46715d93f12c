"""Which indices a command can reach, so that a long restatement leaves the others as they are.

An index depends on the market and on its parents, and on no other index. So a new index moves no other.
And once the market is again what it was before a correction, so is every index whose own state is.
Any event that is not named here reaches everything.
"""

from collections.abc import Collection
from datetime import date

from domain.book import Book
from domain.changes import first_day_in_doubt
from domain.editions import Old
from domain.index.aggregate import Index
from domain.index.decisions import IndexDecision
from domain.index.events import IndexDefined, IndexRebalanced
from domain.trading_day.events import AllPricesWithdrawn, PricesRecorded, PricesWithdrawn
from domain.values import Decision, DecisionWithdrawn, Event


class Reach:
    def __init__(self, book: Book) -> None:
        self._book, self._everything = book, False
        self._new: set[str] = set()
        self._decided: set[str] = set()
        """An index can look back at its own decisions, so these may differ whatever their state says."""
        self._last: date | None = None
        """The last day that has other prices, or other decisions than those of a new index."""

    def note(self, event: Event) -> None:
        """Call this before the book folds the event."""
        match event:
            case _ if self._everything:
                pass
            case IndexDefined() if event.index not in self._book.indices:
                self._new.add(event.index)
            case IndexRebalanced() | IndexDecision() if event.index in self._new:
                pass
            case AllPricesWithdrawn():
                self._everything = True
            case PricesRecorded() | PricesWithdrawn():
                self._last = max(event.effective(), self._last or date.min)
            case Decision() | DecisionWithdrawn():
                self._last = max(event.decided_on, self._last or date.min)
                self._decided.add(event.key())
            case _:
                self._everything = first_day_in_doubt(event, self._book) is not None

    def widen(self) -> None:
        """To every index on every day in doubt, whatever the events."""
        self._everything = True

    def new_indices(self) -> set[str]:
        """Those that the command defines, if it changes nothing else."""
        if self._is_everything() or self._last:
            return set()
        alone = not any(self._may_move_segments(self._book.indices[code]) for code in self._new)
        return set(self._new) if alone else set()

    def has_ended_by(self, day: date) -> bool:
        """Whether every later day has the facts and the decisions that it had before the command."""
        return not (self._is_everything() or self._new) and self._last is not None and self._last <= day

    def to_calculate(self, differing: Collection[str]) -> set[str]:
        """With those that draw on them, those that series settle on, and all the parents of these."""
        book, register = self._book, self._book.derivatives
        moved = {*differing, *self._decided}
        if moved.isdisjoint(book.indices):
            return set()
        underlyings = {*register.by_underlying, *register.listing_tables}
        codes = set[str]()
        for code, index in book.indices.items():
            lineage = [each.code for each in book.lineage(index)]
            if code in underlyings or not moved.isdisjoint(lineage):
                codes.update(lineage)
        return codes

    def _is_everything(self) -> bool:
        # Under that rule, an index that holds a spin-off's parent leaves a mark on the market's opening.
        return self._everything or self._book.keeps(Old.CHILD_WITHOUT_ITS_PARENT)

    def _may_move_segments(self, new: Index) -> bool:
        """The OBX segment follows the first running index whose rulebook defines it."""
        if not new.definition.rulebook.defines_segment:
            return False
        first = next(each for each in self._book.indices.values() if each.definition.rulebook.defines_segment)
        throughout = first.definition.base_date <= new.definition.base_date and first.ends == date.max
        return first.code in self._new or bool(first.methodologies) or not throughout

"""What users do to an index. Its reviews and cappings are decisions, and live in `domain.reviews`."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, ClassVar

from msgspec.structs import replace

from domain.index.adjustments import AnyAdjustment
from domain.index.orders import DECIDED_AHEAD, Composition, Definition, Override
from domain.rulebook.model import Rulebook
from domain.values.events import Event, SecurityId, Source

if TYPE_CHECKING:
    from domain.book import Book


class IndexEvent(Event, frozen=True):
    aggregate: ClassVar[str] = "Index"
    index: str

    def key(self) -> str:
        return self.index


class IndexDefined(IndexEvent, frozen=True):
    topic: ClassVar[str] = "IndexDefined"
    definition: Definition

    def effective(self) -> date:
        return self.definition.base_date

    def apply(self, book: Book, source: Source | None) -> None:
        new, known = self.definition, book.indices.get(self.index)
        old = known.definition if known else new
        relabelled = replace(old, name=new.name, isin=new.isin, base_value=new.base_value)
        redefined = not known or relabelled != new
        book.put_index(self.index, new)
        book.changes.restate(min(old.base_date, new.base_date))
        for code in book.family(book.indices[self.index]) if redefined else ():
            book.changes.redefined.add(code)
            book.changes.restate(book.indices[code].definition.base_date)

    def sentence(self, book: Book) -> str:
        given = self.definition
        return f"{self.index} ({given.name}) starts at {given.base_value:f}, by {given.rulebook_name}."


class DefinitionCorrected(IndexDefined, frozen=True):
    topic: ClassVar[str] = "DefinitionCorrected"

    def sentence(self, book: Book) -> str:
        return f"Corrected: {super().sentence(book)}"


class MethodologyChanged(IndexEvent, frozen=True):
    topic: ClassVar[str] = "MethodologyChanged"
    effective_on: date
    rulebook_name: str
    rulebook: Rulebook

    def effective(self) -> date:
        return self.effective_on

    def apply(self, book: Book, source: Source | None) -> None:
        book.indices[self.index].methodologies[self.effective_on] = self.rulebook_name, self.rulebook
        book.changes.restate(self.effective_on)

    def sentence(self, book: Book) -> str:
        return f"{self.index} follows the rulebook {self.rulebook_name} from now on."


class IndexRebalanced(IndexEvent, frozen=True):
    """A user's composition. A second event for the same date corrects the first."""

    topic: ClassVar[str] = "IndexRebalanced"
    composition: Composition
    rows: dict[SecurityId, int]

    def effective(self) -> date:
        return self.composition.effective_on

    def securities(self) -> Iterable[SecurityId]:
        return self.composition.shares

    def apply(self, book: Book, source: Source | None) -> None:
        index, day = book.indices[self.index], self.composition.effective_on
        index.compositions[day] = self.composition
        index.composition_rows[day] = {s: replace(source, row=row) for s, row in self.rows.items() if source}
        book.changes.restate(day - DECIDED_AHEAD)

    def sentence(self, book: Book) -> str:
        return f"{self.index} is given a composition of {len(self.composition.shares)} members."


class RebalanceCancelled(IndexEvent, frozen=True):
    topic: ClassVar[str] = "RebalanceCancelled"
    effective_on: date

    def effective(self) -> date:
        return self.effective_on

    def apply(self, book: Book, source: Source | None) -> None:
        del book.indices[self.index].compositions[self.effective_on]
        book.changes.restate(self.effective_on - DECIDED_AHEAD)

    def sentence(self, book: Book) -> str:
        return f"The composition given for {self.index} is cancelled."


class IndexAdjusted(IndexEvent, frozen=True):
    """A discretionary adjustment. A second event with the same id amends the first."""

    topic: ClassVar[str] = "IndexAdjusted"
    adjustment: AnyAdjustment

    def effective(self) -> date:
        return self.adjustment.effective_on

    def securities(self) -> Iterable[SecurityId]:
        return self.adjustment.securities()

    def apply(self, book: Book, source: Source | None) -> None:
        index, new = book.indices[self.index], self.adjustment
        old, index.adjustments[new.id] = index.adjustments.get(new.id, new), new
        index.arrange_adjustments()
        book.adjusted_on.add(new.effective_on)
        book.changes.restate(min(old.effective_on, new.effective_on) - DECIDED_AHEAD)

    def sentence(self, book: Book) -> str:
        return f"{self.index}: {self.adjustment.phrase(book)} ({self.adjustment.id})."


class AdjustmentCancelled(IndexEvent, frozen=True):
    topic: ClassVar[str] = "AdjustmentCancelled"
    id: str
    effective_on: date

    def effective(self) -> date:
        return self.effective_on

    def apply(self, book: Book, source: Source | None) -> None:
        index = book.indices[self.index]
        index.cancelled_adjustments[self.id] = index.adjustments.pop(self.id)
        index.arrange_adjustments()
        book.changes.restate(self.effective_on - DECIDED_AHEAD)

    def sentence(self, book: Book) -> str:
        return f"The adjustment {self.id} of {self.index} is cancelled."


class ReviewOverridden(IndexEvent, frozen=True):
    topic: ClassVar[str] = "ReviewOverridden"
    override: Override

    def effective(self) -> date:
        return self.override.cut_off

    def securities(self) -> Iterable[SecurityId]:
        return (self.override.security,)

    def apply(self, book: Book, source: Source | None) -> None:
        override = self.override
        book.indices[self.index].overrides.setdefault(override.cut_off, {})[override.security] = override
        book.changes.restate(override.cut_off)

    def sentence(self, book: Book) -> str:
        override = self.override
        what = {"in": "put in", "out": "kept out", "rule": "left to the rule"}[override.verdict]
        return f"{book.ticker(override.security, override.cut_off)} is {what} at this review of {self.index}."

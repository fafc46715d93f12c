"""The Index aggregate: an index's definition and rulebook, and what users have ordered for it."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal

from msgspec.structs import replace

from domain.adjustments import AnyAdjustment, Discontinue
from domain.calculation.state import Amounts
from domain.errors import Refusal
from domain.events import Event, Record, SecurityId, Source
from domain.rulebook import Rulebook

if TYPE_CHECKING:
    from domain.book import Book

DECIDED_AHEAD = timedelta(days=45)
"""A change of members is capped ahead of its date and may replace a review, so it reaches this far back."""


class Definition(Record, frozen=True, kw_only=True):
    name: str
    isin: str | None = None
    base_date: date
    base_value: Decimal
    parent: str | None = None
    exclude: str | None = None
    rulebook_name: str
    rulebook: Rulebook


class Composition(Record, frozen=True, kw_only=True):
    """The whole membership from a date, in uncapped shares."""

    effective_on: date
    shares: Amounts
    factors: Amounts | None = None


class Override(Record, frozen=True, kw_only=True):
    """A name put in or kept out at one review, against the rule (IM 2.4.2(v))."""

    cut_off: date
    security: SecurityId
    verdict: Literal["in", "out", "rule"]
    reason: str


class Index:
    def __init__(self, code: str, definition: Definition) -> None:
        self.code = code
        self.definition = definition
        self.methodologies: dict[date, tuple[str, Rulebook]] = {}
        self.compositions: dict[date, Composition] = {}
        self.composition_rows: dict[date, dict[SecurityId, Source]] = {}
        self.adjustments: dict[str, AnyAdjustment] = {}
        self.cancelled_adjustments: dict[str, AnyAdjustment] = {}
        self.adjustments_on: dict[date, list[AnyAdjustment]] = {}
        self.overrides: dict[date, dict[SecurityId, Override]] = {}
        self.ends = date.max

    def rules_on(self, day: date) -> Rulebook:
        if self.methodologies and (changes := [since for since in self.methodologies if since <= day]):
            return self.methodologies[max(changes)][1]
        return self.definition.rulebook

    def changes_on(self, day: date) -> bool:
        dated = (self.compositions, self.adjustments_on, self.methodologies)
        return day == self.definition.base_date or any(day in changes for changes in dated)

    def place_of(self, composition: Composition, security: SecurityId) -> str:
        source = self.composition_rows.get(composition.effective_on, {}).get(security)
        return f"{source} ({self.code})" if source else f"the composition of {self.code}"

    def require_running(self, day: date, column: str) -> None:
        if day < self.definition.base_date:
            raise Refusal(
                f'{column} "{day}" is before the base date of {self.code}, {self.definition.base_date}.'
            )
        if day >= self.ends:
            raise Refusal(f'{column} "{day}" is too late: {self.code} is discontinued from {self.ends}.')

    def rebalance(self, composition: Composition, rows: dict[SecurityId, int]) -> IndexRebalanced:
        day = composition.effective_on
        self.require_running(day, "effective_date")
        if (policy := self.rules_on(day).shares) != "periodic":
            follows = "all eligible shares, daily" if policy == "daily" else "its parent"
            raise Refusal(f"{self.code} takes no composition: it follows {follows}.")
        return IndexRebalanced(index=self.code, composition=composition, rows=rows)

    def adjust(self, adjustment: AnyAdjustment) -> IndexAdjusted:
        if not isinstance(self.adjustments.get(adjustment.id), Discontinue):
            self.require_running(adjustment.effective_on, "effective_date")
        adjustment.check(self.rules_on(adjustment.effective_on))
        return IndexAdjusted(index=self.code, adjustment=adjustment)

    def arrange_adjustments(self) -> None:
        self.adjustments_on, self.ends = {}, date.max
        for adjustment in self.adjustments.values():
            self.adjustments_on.setdefault(adjustment.effective_on, []).append(adjustment)
            if isinstance(adjustment, Discontinue):
                self.ends = min(self.ends, adjustment.effective_on)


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
        new, index = self.definition, book.indices.get(self.index) or Index(self.index, self.definition)
        old, index.definition = index.definition, new
        relabelled = replace(old, name=new.name, isin=new.isin, base_value=new.base_value)
        redefined = self.index not in book.indices or relabelled != new
        book.put_index(index)
        book.changes.restate(min(old.base_date, new.base_date))
        for code in book.family(index) if redefined else ():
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

"""What users do to an index. Its reviews and cappings are in `decisions.py`."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from domain.index.adjustments import AnyAdjustment
from domain.index.orders import Composition, Definition, Override
from domain.rulebook.model import Rulebook
from domain.values.events import Event, SecurityId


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


class DefinitionCorrected(IndexDefined, frozen=True):
    topic: ClassVar[str] = "DefinitionCorrected"


class MethodologyChanged(IndexEvent, frozen=True):
    topic: ClassVar[str] = "MethodologyChanged"
    effective_on: date
    rulebook_name: str
    rulebook: Rulebook

    def effective(self) -> date:
        return self.effective_on


class IndexRebalanced(IndexEvent, frozen=True):
    """A user's composition. A second event for the same date corrects the first."""

    topic: ClassVar[str] = "IndexRebalanced"
    composition: Composition
    rows: dict[SecurityId, int]

    def effective(self) -> date:
        return self.composition.effective_on

    def securities(self) -> Iterable[SecurityId]:
        return self.composition.shares


class RebalanceCancelled(IndexEvent, frozen=True):
    topic: ClassVar[str] = "RebalanceCancelled"
    effective_on: date

    def effective(self) -> date:
        return self.effective_on


class IndexAdjusted(IndexEvent, frozen=True):
    """A discretionary adjustment. A second event with the same id amends the first."""

    topic: ClassVar[str] = "IndexAdjusted"
    adjustment: AnyAdjustment

    def effective(self) -> date:
        return self.adjustment.effective_on

    def securities(self) -> Iterable[SecurityId]:
        return self.adjustment.securities()


class AdjustmentCancelled(IndexEvent, frozen=True):
    topic: ClassVar[str] = "AdjustmentCancelled"
    id: str
    effective_on: date

    def effective(self) -> date:
        return self.effective_on


class ReviewOverridden(IndexEvent, frozen=True):
    topic: ClassVar[str] = "ReviewOverridden"
    override: Override

    def effective(self) -> date:
        return self.override.cut_off

    def securities(self) -> Iterable[SecurityId]:
        return (self.override.security,)

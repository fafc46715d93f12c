"""What users do to an index. Its reviews and cappings are in `decisions.py`."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from domain.index.adjustments import AnyAdjustment
from domain.index.orders import Composition, Definition, Override
from domain.rulebook.model import Rulebook
from domain.values import Event, SecurityId


class IndexEvent(Event, frozen=True):
    aggregate: ClassVar[str] = "Index"
    keyed_by: ClassVar[str] = "index"
    index: str


class IndexDefined(IndexEvent, frozen=True):
    topic: ClassVar[str] = "IndexDefined"
    dated_by: ClassVar[str] = "definition.base_date"
    definition: Definition


class DefinitionCorrected(IndexDefined, frozen=True):
    topic: ClassVar[str] = "DefinitionCorrected"


class DefinitionWithdrawn(IndexEvent, frozen=True):
    """The index counts as never defined."""

    topic: ClassVar[str] = "DefinitionWithdrawn"
    effective_on: date


class MethodologyWithdrawn(IndexEvent, frozen=True):
    topic: ClassVar[str] = "MethodologyWithdrawn"
    effective_on: date


class MethodologyChanged(IndexEvent, frozen=True):
    topic: ClassVar[str] = "MethodologyChanged"
    effective_on: date
    rulebook_name: str
    rulebook: Rulebook


class IndexRebalanced(IndexEvent, frozen=True):
    """A user's composition. A second event for the same date corrects the first."""

    topic: ClassVar[str] = "IndexRebalanced"
    dated_by: ClassVar[str] = "composition.effective_on"
    composition: Composition
    rows: dict[SecurityId, int]

    def securities(self) -> Iterable[SecurityId]:
        return self.composition.shares


class RebalanceCancelled(IndexEvent, frozen=True):
    topic: ClassVar[str] = "RebalanceCancelled"
    effective_on: date


class IndexAdjusted(IndexEvent, frozen=True):
    """A discretionary adjustment. A second event with the same id amends the first."""

    topic: ClassVar[str] = "IndexAdjusted"
    dated_by: ClassVar[str] = "adjustment.effective_on"
    adjustment: AnyAdjustment

    def securities(self) -> Iterable[SecurityId]:
        return self.adjustment.securities()


class AdjustmentCancelled(IndexEvent, frozen=True):
    topic: ClassVar[str] = "AdjustmentCancelled"
    id: str
    effective_on: date
    erased: bool = False
    """The command that gave it is reversed, so its id is free again."""


class ReviewOverridden(IndexEvent, frozen=True):
    topic: ClassVar[str] = "ReviewOverridden"
    dated_by: ClassVar[str] = "override.cut_off"
    override: Override

    def securities(self) -> Iterable[SecurityId]:
        return (self.override.security,)

"""The Index aggregate: an index's definition and rulebook, what users have ordered for it, and its events."""

from domain.index.aggregate import Index
from domain.index.events import (
    AdjustmentCancelled,
    DefinitionCorrected,
    IndexAdjusted,
    IndexDefined,
    IndexRebalanced,
    MethodologyChanged,
    RebalanceCancelled,
    ReviewOverridden,
)
from domain.index.orders import DECIDED_AHEAD, Composition, Definition, Override

__all__ = [
    "DECIDED_AHEAD",
    "AdjustmentCancelled",
    "Composition",
    "Definition",
    "DefinitionCorrected",
    "Index",
    "IndexAdjusted",
    "IndexDefined",
    "IndexRebalanced",
    "MethodologyChanged",
    "Override",
    "RebalanceCancelled",
    "ReviewOverridden",
]

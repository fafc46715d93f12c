"""The Constituent aggregate: one security, with its names, facts and corporate actions, and its events."""

from domain.constituent.aggregate import Constituent
from domain.constituent.events import (
    ActionAmended,
    ActionAnnounced,
    FactsChangeCancelled,
    FactsChanged,
    ListingCorrected,
    SecurityListed,
    ShareholdersRecorded,
)

__all__ = [
    "ActionAmended",
    "ActionAnnounced",
    "Constituent",
    "FactsChangeCancelled",
    "FactsChanged",
    "ListingCorrected",
    "SecurityListed",
    "ShareholdersRecorded",
]

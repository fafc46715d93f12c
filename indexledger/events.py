"""A class for every topic in the log, such as `DividendAnnounced`, for use with `Ledger.application`."""

from typing import Any

from infrastructure.store.chain import aggregate_id
from infrastructure.store.mapper import EVENT_CLASSES, LedgerEvent

__all__ = ["LedgerEvent", "aggregate_id"]
__all__ += EVENT_CLASSES
globals().update(EVENT_CLASSES)


def __getattr__(name: str) -> Any:
    """Type checkers take the classes from here, since they are made from the topics."""
    raise AttributeError(f'"{name}" is not a topic. `indexledger.events.__all__` lists them.')

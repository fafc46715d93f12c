"""The move from one edition of the calculation to a later one."""

from datetime import date
from typing import ClassVar

from domain.values import Event


class EditionAdopted(Event, frozen=True, kw_only=True):
    """From this position on, every day is calculated by this edition, also those that are closed."""

    topic: ClassVar[str] = "EditionAdopted"
    aggregate: ClassVar[str] = "Edition"
    dated_by: ClassVar[str] = "day"
    day: date
    """The ledger's first day, which is the first that the edition can restate."""
    edition: int

    def key(self) -> str:
        return "calculation"

"""Open items: what the ledger cannot settle by rule, and puts before a person."""

from datetime import date
from hashlib import sha256
from typing import ClassVar

from domain.values import Event, Record


class OpenItem(Record, frozen=True, kw_only=True):
    date: date
    subject: str
    message: str
    origin: str
    """The part of the ledger that raised it, and that withdraws it when its cause is gone."""

    figures: str = ""
    """A digest of the figures behind it, where the message does not give them all."""

    @property
    def id(self) -> str:
        """The same finding has the same id, so an acceptance covers the figures that were seen."""
        return sha256(f"{self.date}|{self.subject}|{self.message}{self.figures}".encode()).hexdigest()[:10]


class OpenItemRaised(Event, frozen=True):
    topic: ClassVar[str] = "OpenItemRaised"
    dated_by: ClassVar[str] = "item.date"
    keyed_by: ClassVar[str] = "item.id"
    aggregate: ClassVar[str] = "OpenItem"
    item: OpenItem


class OpenItemResolved(Event, frozen=True):
    topic: ClassVar[str] = "OpenItemResolved"
    dated_by: ClassVar[str] = "day"
    keyed_by: ClassVar[str] = "id"
    aggregate: ClassVar[str] = "OpenItem"
    id: str
    day: date
    accepted: bool = False
    """A person has accepted things as they stand. Otherwise the cause is gone."""

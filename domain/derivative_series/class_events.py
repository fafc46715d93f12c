"""Events on a whole class, that is all the series on one underlying, and rulings on a class or a series."""

from collections.abc import Iterable
from typing import ClassVar

from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.values import Event, SecurityId

CLASS = "DerivativeClass"


class RulingGiven(Event, frozen=True):
    """A later one with the same id corrects it."""

    topic: ClassVar[str] = "RulingGiven"
    dated_by: ClassVar[str] = "ruling.effective_on"
    aggregate: ClassVar[str] = CLASS
    ruling: Ruling

    def aggregate_name(self) -> str:
        return "DerivativeSeries" if self.ruling.series else CLASS

    def key(self) -> str:
        return str(self.ruling.series or self.ruling.underlying)

    def securities(self) -> Iterable[SecurityId]:
        return (self.ruling.underlying,) if isinstance(self.ruling.underlying, int) else ()


class RulingCancelled(RulingGiven, frozen=True):
    topic: ClassVar[str] = "RulingCancelled"


class ListingTableSet(Event, frozen=True):
    """A later one for the same date corrects it."""

    topic: ClassVar[str] = "ListingTableSet"
    dated_by: ClassVar[str] = "table.effective_date"
    keyed_by: ClassVar[str] = "table.underlying"
    aggregate: ClassVar[str] = CLASS
    table: ListingTable

    def securities(self) -> Iterable[SecurityId]:
        return (self.table.underlying,) if isinstance(self.table.underlying, int) else ()


class ListingTableWithdrawn(ListingTableSet, frozen=True):
    topic: ClassVar[str] = "ListingTableWithdrawn"

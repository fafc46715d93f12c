"""All the series on one underlying, with the rulings and listing tables that hold for them all."""

from datetime import date

from domain.derivative_series.class_events import (
    ListingTableSet,
    ListingTableWithdrawn,
    RulingCancelled,
    RulingGiven,
)
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.values import Aggregate, Event, Source


def fold_ruling(rulings: dict[str, Ruling], event: RulingGiven) -> None:
    if isinstance(event, RulingCancelled):
        del rulings[event.ruling.id]
    else:
        rulings[event.ruling.id] = event.ruling


class DerivativeClass(Aggregate):
    def __init__(self) -> None:
        self.rulings: dict[str, Ruling] = {}
        self.listing_tables: dict[date, ListingTable] = {}

    def apply(self, event: Event, source: Source | None = None) -> None:
        if isinstance(event, RulingGiven):
            fold_ruling(self.rulings, event)
        elif isinstance(event, ListingTableWithdrawn):
            del self.listing_tables[event.table.effective_date]
        elif isinstance(event, ListingTableSet):
            self.listing_tables[event.table.effective_date] = event.table

"""What the events of one command have touched, and so what must be calculated and decided again."""

from dataclasses import dataclass, field
from datetime import date

from domain.constituent.actions import Action
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import SeriesId
from domain.values.events import SecurityId


@dataclass
class Changes:
    since: date | None = None
    """The first day whose figures may differ."""
    securities: set[SecurityId] = field(default_factory=set)
    priced: set[date] = field(default_factory=set)
    """The days that have new or corrected prices."""
    redefined: set[str] = field(default_factory=set)
    """Indices whose earlier decisions, if they had any, were taken under another definition."""
    actions: list[Action] = field(default_factory=list)
    """Those announced or cancelled, and of an amended one both versions."""
    series: set[SeriesId] = field(default_factory=set)
    series_priced: set[date] = field(default_factory=set)
    """Closed days whose prices of series have changed."""
    rulings: list[Ruling] = field(default_factory=list)
    listing_tables: list[ListingTable] = field(default_factory=list)

    def restate(self, day: date) -> None:
        if self.since is None or day < self.since:
            self.since = day

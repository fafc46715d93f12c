"""A series is listed, and its listing is corrected or cancelled."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar

from domain.derivative_series.decisions import SeriesEvent, shares_in
from domain.derivative_series.terms import SeriesListing
from domain.values import SecurityId


class SeriesListed(SeriesEvent, frozen=True):
    topic: ClassVar[str] = "SeriesListed"
    dated_by: ClassVar[str] = "listing.listed_on"
    listing: SeriesListing

    def securities(self) -> Iterable[SecurityId]:
        return shares_in(self.listing.terms)


class SeriesListingCorrected(SeriesListed, frozen=True):
    topic: ClassVar[str] = "SeriesListingCorrected"


class SeriesListingCancelled(SeriesEvent, frozen=True):
    topic: ClassVar[str] = "SeriesListingCancelled"
    dated_by: ClassVar[str] = "listed_on"
    listed_on: date

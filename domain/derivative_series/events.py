"""A series is listed, and its listing is corrected or cancelled."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, ClassVar

from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesEvent, shares_in
from domain.derivative_series.terms import SeriesListing
from domain.values.events import SecurityId, Source
from domain.values.numbers import figure

if TYPE_CHECKING:
    from domain.book import Book


class SeriesListed(SeriesEvent, frozen=True):
    topic: ClassVar[str] = "SeriesListed"
    listing: SeriesListing

    def effective(self) -> date:
        return self.listing.listed_on

    def securities(self) -> Iterable[SecurityId]:
        return shares_in(self.listing.terms)

    def apply(self, book: Book, source: Source | None) -> None:
        register = book.derivatives
        if series := register.series.get(self.series):
            series.listing, series.withdrawn = self.listing, False
        else:
            register.series[self.series] = DerivativeSeries(self.series, self.listing)
        register.note_terms(self.series, self.listing.terms)
        if self.listing.parent:
            register.offspring[self.listing.parent].add(self.series)
        book.changes.series.add(self.series)

    def sentence(self, book: Book) -> str:
        listing, terms = self.listing, self.listing.terms
        origin = f", split from {book.derivatives.series[listing.parent].name}" if listing.parent else ""
        origin += f", on a close of {figure(listing.listed_at)} (A.2.1.17)" if listing.listed_at else ""
        return (
            f"{terms.designation} is listed{origin}: a {listing.type.replace('_', ' ')} of size "
            f"{figure(terms.contract_size)} that expires on {terms.expiry}."
        )


class SeriesListingCorrected(SeriesListed, frozen=True):
    topic: ClassVar[str] = "SeriesListingCorrected"

    def sentence(self, book: Book) -> str:
        return f"Corrected: {super().sentence(book)}"


class SeriesListingCancelled(SeriesEvent, frozen=True):
    topic: ClassVar[str] = "SeriesListingCancelled"
    listed_on: date

    def effective(self) -> date:
        return self.listed_on

    def apply(self, book: Book, source: Source | None) -> None:
        series = book.derivatives.series[self.series]
        series.withdrawn, series.adjustments, series.settled = True, {}, None
        book.changes.series.add(self.series)

    def sentence(self, book: Book) -> str:
        return f"The listing of {self.name(book)} is cancelled."

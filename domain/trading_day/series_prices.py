"""The closing prices of the series themselves. Futures are marked by them, and volatilities implied."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, ClassVar

from domain.contracts.facts import SeriesQuote
from domain.derivative_series.terms import SeriesId
from domain.values.events import Event, Source

if TYPE_CHECKING:
    from domain.book import Book


class SeriesPricesRecorded(Event, frozen=True):
    """One file's rows for one day. A later row for the same series replaces the cells that it has."""

    topic: ClassVar[str] = "SeriesPricesRecorded"
    aggregate: ClassVar[str] = "TradingDay"
    bulky: ClassVar[bool] = True
    day: date
    quotes: dict[SeriesId, SeriesQuote]
    rows: dict[SeriesId, int] = {}  # noqa: RUF012 - msgspec copies an empty default

    def key(self) -> str:
        return self.day.isoformat()

    def effective(self) -> date:
        return self.day

    def apply(self, book: Book, source: Source | None) -> None:
        if book.is_closed(self.day):
            book.changes.series.update(self.quotes)
            book.changes.series_priced.add(self.day)

    def sentence(self, book: Book) -> str:
        names = [book.derivatives.series[series].name for series in self.quotes]
        return f"Prices are recorded for {', '.join(names) if len(names) <= 5 else f'{len(names)} series'}."

"""Recording the closing prices of series, and the daily fixings of futures."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import ClassVar, Self

from msgspec.structs import replace
from pydantic import Field

from commands.command import Row
from commands.fields import Day, NotNegative, Positive
from commands.handlers.derivatives.fields import SeriesName
from commands.handlers.derivatives.naming import SeriesFinder
from commands.unit_of_work import UnitOfWork
from domain.derivative_series.aggregate import DerivativeSeries
from domain.trading_day.series_prices import SeriesPricesRecorded, SeriesQuote
from domain.values import Faults, Refusal, SeriesId, Source

News = defaultdict[tuple[date, Source | None], dict[SeriesId, tuple[SeriesQuote, int | None]]]
"""For each day and file, the quotes to record, with their rows."""


class RecordSeriesPrice(Row):
    """A series' prices at a day's close, or the daily fixing that the exchange has set for a future."""

    command: ClassVar[str] = "record-series-price"
    layout: ClassVar[str] = "series prices"

    series: SeriesName
    date: Day
    bid: NotNegative | None = None
    ask: NotNegative | None = None
    last: NotNegative | None = None
    fixing: Positive | None = Field(
        default=None, description="A future's daily fixing. It overrides the bid and ask."
    )

    @classmethod
    def record_all(cls, work: UnitOfWork, rows: Sequence[tuple[Self, Source | None]], faults: Faults) -> None:
        finder = SeriesFinder(work)
        recorded = finder.prices
        news: News = defaultdict(dict)
        for row, source in rows:
            with faults.at(source):
                # A row that comes again is for the series that it was for, whatever has its designation now.
                known = source and recorded.priced_by(row.date).get((source.sha256, source.row))
                if source and _went_with_its_series(finder, row.series, row.date):
                    work.warn(
                        f"the price of {row.series} is skipped: the series is cancelled.", source, "old rows"
                    )
                    work.skipped += 1
                    continue
                series = (
                    work.book.derivatives.series[known]
                    if known
                    else finder.live(row.series, row.date, "date")
                )
                given, was = (
                    row._quote(series),
                    recorded.series_quotes(row.date).get(series.id, SeriesQuote()),
                )
                subject = f"the price of {row.series} on {row.date}"
                given = _without_old_cells(work, row.date, series.id, given, was, subject, source)
                cells = (
                    work.is_news(
                        subject, {cell: value}, _cell(was, cell), source, (series.id, row.date, cell)
                    )
                    for cell, value in given.given().items()
                )
                skipped, is_news = work.skipped, any(list(cells))
                work.skipped = skipped + (not is_news)
                if is_news:
                    file = source and replace(source, row=None)
                    news[row.date, file][series.id] = given, source.row if source else None
        for (day, file), found in news.items():
            lines = {series: line for series, (_, line) in found.items() if line}
            work.record(
                SeriesPricesRecorded(day, {series: quote for series, (quote, _) in found.items()}, lines),
                file,
            )

    def _quote(self, series: DerivativeSeries) -> SeriesQuote:
        what = f"for {self.series} on {self.date}"
        if self.fixing and series.listing.type != "future":
            raise Refusal(f'fixing "{self.fixing}" {what} has no place: only a future has a daily fixing.')
        if self.fixing and self.date == series.expiry == series.listing.terms.expiry:
            raise Refusal(
                f'fixing "{self.fixing}" {what} is on its expiry day. Set that with `set-expiry-fixing`.'
            )
        if self.bid and self.ask and self.bid > self.ask:
            raise Refusal(f'bid "{self.bid}" {what} is above the ask of {self.ask}. Check the columns.')
        return SeriesQuote(self.bid, self.ask, self.last, self.fixing)


def _went_with_its_series(finder: SeriesFinder, name: str, day: date) -> bool:
    """Whether only cancelled series have had the designation, and one of them had a price that day."""
    register = finder.market.book.derivatives
    named = register.terms_named(name)
    if not (named and all(register.series[each].withdrawn for each in named)):
        return False
    return not named.keys().isdisjoint(finder.prices.series_quotes(day))


def _without_old_cells(
    work: UnitOfWork,
    day: date,
    series: SeriesId,
    given: SeriesQuote,
    was: SeriesQuote,
    subject: str,
    source: Source | None,
) -> SeriesQuote:
    """Those that a correction has replaced are skipped."""
    for cell, value in given.given().items():
        if getattr(was, cell) not in (None, value):
            by = work.replacing(SeriesPricesRecorded(day, {series: replace(SeriesQuote(), **{cell: value})}))
            if by and work.skips_old_row(subject, by, source):
                given = replace(given, **{cell: None})
    return given


def _cell(quote: SeriesQuote, cell: str) -> dict[str, object] | None:
    return None if getattr(quote, cell) is None else {cell: getattr(quote, cell)}

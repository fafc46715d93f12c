"""Each series' terms, with one row for each date from which they hold."""

from collections.abc import Iterator
from datetime import date

from domain.book import Book
from domain.contracts.underlyings import spelled_basket
from domain.values import figure
from projections.bitemporal import Row


def terms_rows(book: Book, key: str) -> Iterator[Row]:
    series = book.derivatives.series[int(key)]
    if series.withdrawn:
        return
    timeline, listing = series.timeline(), series.listing
    ends = [*(date.fromordinal(since.toordinal() - 1) for since in list(timeline)[1:]), series.expiry]
    for (since, terms), through in zip(timeline.items(), ends, strict=True):
        underlying = (
            (None, terms.underlying) if isinstance(terms.underlying, str) else (terms.underlying, None)
        )
        yield (
            series.id,
            since,
            through,
            series.name,
            terms.designation,
            *underlying,
            listing.type,
            listing.style,
            terms.settlement,
            terms.strike and figure(terms.strike),
            figure(terms.contract_size),
            figure(terms.contracts_factor),
            terms.expiry,
            terms.currency,
            spelled_basket(terms, book, since),
            terms.banned_through,
            terms.awaits_ruling,
        )

"""What the book knows of the share or index that a series is on, and a new series on it."""

from datetime import date
from decimal import Decimal

from domain.book import Book
from domain.derivative_series.designation import SeriesType, SettlementStyle, stem, written
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.terms import SeriesListing, SeriesTerms, Style, Underlying
from domain.values import figure


def underlying_name(book: Book, underlying: Underlying, day: date) -> str:
    return underlying if isinstance(underlying, str) else book.ticker(underlying, day)


def quoted_in(book: Book, underlying: Underlying, day: date) -> str:
    return (
        book.currency
        if isinstance(underlying, str)
        else book.constituents[underlying].profile_on(day).currency
    )


def unlisted(book: Book, underlying: Underlying, day: date) -> str | None:
    """Why nothing can be listed on it that day, if that is so."""
    if isinstance(underlying, str):
        return f"after the end of {underlying}" if day >= book.indices[underlying].ends else None
    share = book.constituents[underlying]
    if day < share.listing.listed_on:
        return f"before the listing of {share.listing.ticker} on {share.listing.listed_on}"
    left = share.left_by(day)
    return f"after {book.ticker(underlying, day)} left the exchange on {left.ex_date}" if left else None


def spelled_basket(terms: SeriesTerms, book: Book, day: date) -> str | None:
    return (
        "|".join(f"{book.ticker(part.security, day)}={figure(part.shares)}" for part in terms.basket) or None
    )


def listing_from(
    table: ListingTable,
    book: Book,
    day: date,
    close: Decimal,
    kind: SeriesType,
    expiry: date,
    strike: Decimal | None,
) -> SeriesListing:
    on_index = isinstance(table.underlying, str)
    settlement: SettlementStyle = "cash" if on_index else "delivery"
    style: Style = "european" if on_index else "american"
    middle = stem(kind, settlement, expiry.year, expiry.month, table.whole_dividend)
    terms = SeriesTerms(
        designation=written(underlying_name(book, table.underlying, day), middle, strike),
        underlying=table.underlying,
        strike=strike,
        contract_size=table.contract_size,
        expiry=expiry,
        settlement=settlement,
        currency=quoted_in(book, table.underlying, day),
    )
    return SeriesListing(
        type=kind,
        style=style if strike else None,
        stem=middle,
        whole_dividend=table.whole_dividend,
        listed_on=day,
        terms=terms,
        listed_at=close,
    )

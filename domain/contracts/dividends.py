"""The dividends that lower a contract's value when it is closed out (A.2.2.13(3)b)."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from domain.book import Book
from domain.constituent.actions.cash import CapitalRepayment, Cash
from domain.constituent.actions.issues import BonusIssue, Split
from domain.contracts.adjusting import ORDINARY_YIELD
from domain.derivative_series.rulings import CloseOut
from domain.derivative_series.steps import Blocked
from domain.derivative_series.terms import SeriesListing, SeriesTerms
from domain.editions import Old
from domain.values import ONE, UNCHANGED


def expected_dividends(
    book: Book, listing: SeriesListing, terms: SeriesTerms, order: CloseOut, price: Decimal, day: date
) -> dict[date, Decimal]:
    """For one share as it is on `day`, each as far as the contract would not have been adjusted for it.

    The class AD is adjusted for all of a dividend, and others for the part above 5% of the price. One that
    the ruling gives takes the place of what is recorded for its date.
    """
    if listing.whole_dividend:
        return {}
    if book.keeps(Old.CLOSE_OUT_MISSES_DIVIDENDS):
        return order.dividends
    expected = _recorded(book, terms, day) | order.dividends
    return {when: min(amount, price * ORDINARY_YIELD) for when, amount in sorted(expected.items())}


def _recorded(book: Book, terms: SeriesTerms, day: date) -> dict[date, Decimal]:
    found, shares = defaultdict[date, Decimal](Decimal), UNCHANGED
    history = () if isinstance(terms.underlying, str) else book.constituents[terms.underlying].history
    for action in (each for each in history if day < each.ex_date <= terms.expiry):
        if isinstance(kind := action.terms, Split | BonusIssue):
            shares = shares.times(kind.ratio())
        elif isinstance(kind, Cash) and not isinstance(kind, CapitalRepayment):
            found[action.ex_date] += shares.of(_in_currency(book, kind, terms.currency, day))
    return dict(found)


def _in_currency(book: Book, cash: Cash, currency: str, day: date) -> Decimal:
    amount, paid_in = cash.amount, cash.currency or book.currency
    if cash.offered and paid_in != currency:
        amount, paid_in = cash.offered, book.currency
    if paid_in == currency:
        return amount
    return amount * _last_rate(book, paid_in, day) / _last_rate(book, currency, day)


def _last_rate(book: Book, currency: str, day: date) -> Decimal:
    if currency == book.currency:
        return ONE
    if not (known := [when for each, when in book.rates if each == currency and when <= day]):
        raise Blocked(f"there is no {currency} rate on or before {day} to value a coming dividend by")
    return book.rates[currency, max(known)]

"""What a listing must agree with: its own designation, the calendar and its underlying."""

from collections.abc import Iterator
from datetime import date

from commands.handlers.derivatives.fields import UnderlyingKind
from commands.handlers.derivatives.naming import find_underlying, is_known
from domain.book import Book
from domain.contracts.underlyings import underlying_name, unlisted
from domain.derivative_series.designation import Designation, readings
from domain.derivative_series.terms import SeriesListing
from domain.values import Refusal, spell

YEARS_BACK = 4
"""With no date in its row, a year digit means the year from four before the ledger's day to five after."""


def read_designation(
    book: Book, name: str, day: date, underlying: str | None, kind: UnderlyingKind | None
) -> Designation:
    if not (found := list(readings(name))):
        raise Refusal(
            f'designation "{name}" is not one under A.2.1.15: a ticker, a year digit, a month letter from '
            "A to X and, for an option, the strike, as in ABC9L100."
        )
    if not underlying:
        return next((each for each in reversed(found) if is_known(book, each.root)), found[0])
    root = underlying_name(book, find_underlying(book, underlying, day, kind), day)
    if named := next(
        (each for each in found if each.root in (root, root.replace(" ", ""), underlying)), None
    ):
        return named
    raise Refusal(contradiction(name, "underlying", underlying, found[0].root))


def expiry_month(
    name: str, named: Designation, expiry: date | None, today: date, listed_on: date | None
) -> date:
    if expiry:
        if (expiry.year % 10, expiry.month) != (named.year_digit, named.month):
            said = f"{date(2000, named.month, 1):%B} of a year that ends in {named.year_digit}"
            raise Refusal(contradiction(name, "expiry", expiry, said))
        return expiry.replace(day=1)
    first = listed_on.year if listed_on else today.year - YEARS_BACK
    return date(first + (named.year_digit - first) % 10, named.month, 1)


def faults_of(named: Designation, listing: SeriesListing) -> Iterator[str]:
    kind, terms, on_index = listing.type, listing.terms, isinstance(listing.terms.underlying, str)
    name = terms.designation
    if kind not in (named.type, f"binary_{named.type}", "future" if named.type == "forward" else None):
        yield contradiction(name, "type", kind, named.type)
    if named.settlement not in (None, terms.settlement) and not on_index:
        yield contradiction(name, "settlement", terms.settlement, named.settlement)
    if (on_index or listing.is_binary) and terms.settlement != "cash":
        yield f'settlement "delivery" is not possible for {name}, which has nothing to deliver.'
    if on_index and named.settlement == "delivery":
        yield f'designation "{name}" has a letter for delivery. An index takes A to L (A.2.1.15(4)).'
    unused = {
        "style": listing.style and not listing.is_option,
        "payout": listing.payout and not listing.is_binary,
        "exercise_threshold": listing.exercise_threshold and kind not in ("call", "put"),
    }
    for column in (column for column, is_unused in unused.items() if is_unused):
        yield (
            f'{column} "{spell(getattr(listing, column))}" has no place in the {kind} {name}. Leave it empty.'
        )
    if listing.is_binary and listing.style == "american":
        yield f'style "american" is not possible for {name}: a binary option pays at expiry.'


def misdated(book: Book, listing: SeriesListing) -> Iterator[str]:
    name, listed_on, expiry = listing.terms.designation, listing.listed_on, listing.terms.expiry
    if why := book.calendar.why_closed(expiry):
        before = book.calendar.on_or_before(expiry)
        yield f'for {name}, expiry "{expiry}" is not a trading day ({why}). The one before is {before}.'
    if expiry < listed_on:
        yield (
            f"{name} expires on {expiry}, before its listing on {listed_on}. Check its expiry and listed_on."
        )
    if cause := unlisted(book, listing.terms.underlying, listed_on):
        yield f'for {name}, listed_on "{listed_on}" is {cause}. Check the date.'


def contradiction(name: str, column: str, given: object, said: object) -> str:
    return (
        f'{column} "{spell(given)}" contradicts the designation {name}, which says '
        f"{spell(said)}. Correct one of them."
    )

"""What a listing must agree with: its own designation, the calendar and its underlying."""

from collections.abc import Iterator

from domain.book import Book
from domain.derivatives.designation import Designation
from domain.derivatives.terms import SeriesListing, unlisted
from domain.events import spell


def faults_of(named: Designation, listing: SeriesListing) -> Iterator[str]:
    kind, terms, on_index = listing.type, listing.terms, isinstance(listing.terms.underlying, str)
    name = terms.designation
    if kind not in (named.type, f"binary_{named.type}", "future" if named.type == "forward" else None):
        yield contradiction(name, "type", kind, named.type)
    if named.settlement not in (None, terms.settlement) and not on_index:
        yield contradiction(name, "settlement", terms.settlement, named.settlement)
    if (on_index or listing.is_binary) and terms.settlement != "cash":
        yield (f'settlement "delivery" is not possible for {name}, which has nothing to deliver.')
    if on_index and named.settlement == "delivery":
        yield (f'designation "{name}" has a letter for delivery. An index takes A to L (A.2.1.15(4)).')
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
        yield (f'for {name}, expiry "{expiry}" is not a trading day ({why}). The one before is {before}.')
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

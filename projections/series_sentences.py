"""How the trail words the events on derivatives."""

from datetime import date

from domain.book import Book
from domain.contracts.underlyings import spelled_basket, underlying_name
from domain.derivative_series.decisions import (
    SeriesAdjusted,
    SeriesDecisionWithdrawn,
    SeriesEvent,
    SeriesSettled,
)
from domain.derivative_series.events import SeriesListed, SeriesListingCancelled, SeriesListingCorrected
from domain.derivative_series.listing import ListingTable
from domain.derivative_series.payments import AmountsSettled, TradedTermsNoted
from domain.derivative_series.rulings import CloseOut, NewBasket, NewExpiry, NewTerms, Order, Ruling
from domain.derivative_series.terms import SeriesListing, SeriesTerms
from domain.derivative_series.trades import ContractsRecorded, TradeCancelled
from domain.values import figure, money, spell

MOST_NAMED = 4


def series_sentence(event: SeriesEvent, book: Book) -> str:
    name = book.derivatives.series[event.series].name
    match event:
        case SeriesListed():
            return "Corrected: " * isinstance(event, SeriesListingCorrected) + _listed(event.listing, book)
        case SeriesListingCancelled():
            return f"The listing of {name} is cancelled."
        case SeriesAdjusted():
            return _adjusted(event, book)
        case SeriesSettled():
            return f"{event.terms.designation} is settled {event.outcome()} ({event.section})."
        case SeriesDecisionWithdrawn():
            what = "settlement" if event.stage == "settlement" else "adjustment"
            return f"{name}: the {what} of {event.day} is withdrawn."
        case ContractsRecorded():
            return f"{name}: {event.trade.phrase()} ({event.trade.id})."
        case TradeCancelled():
            return f"{name}: the trade {event.id} is cancelled."
        case AmountsSettled():
            return f"{name}: {_paid(event)}."
        case TradedTermsNoted() if event.terms:
            then = f"{event.terms.designation} of size {figure(event.terms.contract_size)}"
            return f"{name}: the trades of {event.day} were made in {then}, and those terms are withdrawn."
        case TradedTermsNoted():
            return f"{name}: the trades of {event.day} count as made in that day's terms."
    raise NotImplementedError(event.topic)


def _paid(event: AmountsSettled) -> str:
    said = [f"{each.account} gets {each.phrase()} ({each.kind})" for each in event.amounts[:MOST_NAMED]]
    if more := len(event.amounts[MOST_NAMED:]):
        said.append(f"and {more:,} more")
    return "; ".join(said) or f"the amounts of {event.day} are withdrawn"


def ruling_sentence(ruling: Ruling, book: Book) -> str:
    order = ruling.order
    detail, noun = order_detail(order, book, ruling.effective_on), order.type_name().replace("_", " ")
    whom = f"{'' if ruling.series else 'the series on '}{ruling_subject(ruling, book)}"
    return f"Ruling {ruling.id} for {whom} ({order.rule()}): {noun}{detail and f', {detail}'}."


def ruling_subject(ruling: Ruling, book: Book) -> str:
    if ruling.underlying is None:
        return book.derivatives.series[ruling.series or 0].name
    return underlying_name(book, ruling.underlying, ruling.effective_on)


def order_detail(order: Order, book: Book, day: date) -> str:
    given = order.given()
    match order:
        case NewBasket():
            parts = (f"{spell(n)} {book.ticker(security, day)}" for security, n in order.per_share.items())
            return " and ".join(parts) + " for each share" if order.per_share else "the share alone"
        case NewExpiry():
            return f"{'at the latest ' * order.only_earlier}on {order.expiry}"
        case NewTerms() if not given:
            return "as they were"
        case NewTerms() if order.underlying:
            given["underlying"] = book.ticker(order.underlying, day)
        case CloseOut():
            given["dividends"] = tuple(f"{when}={spell(n)}" for when, n in order.dividends.items()) or "none"
    return ", ".join(f"{field} {spell(value)}" for field, value in given.items())


def table_sentence(table: ListingTable, book: Book) -> str:
    intervals = ", ".join(f"{figure(step)} from {figure(at)}" for at, step in table.strike_intervals.items())
    return (
        f"{underlying_name(book, table.underlying, table.effective_date)} lists {', '.join(table.products)} "
        f"with lifetimes of {table.monthly_lifetime}, {table.quarterly_lifetime} and "
        f"{table.half_yearly_lifetime} months, and strike intervals of {intervals}."
    )


def _listed(listing: SeriesListing, book: Book) -> str:
    terms = listing.terms
    origin = f", split from {book.derivatives.series[listing.parent].name}" if listing.parent else ""
    origin += f", on a close of {figure(listing.listed_at)} (A.2.1.17)" if listing.listed_at else ""
    return (
        f"{terms.designation} is listed{origin}: a {listing.type.replace('_', ' ')} of size "
        f"{figure(terms.contract_size)} that expires on {terms.expiry}."
    )


def _adjusted(event: SeriesAdjusted, book: Book) -> str:
    if event.problem:
        return f"{event.before.designation} is left as it is, and exercise is banned: {event.problem}."
    causes = ", ".join(f"{step.cause} ({step.section})" for step in event.steps)
    was, now = _shown(event.before, book, event.day), _shown(event.after, book, event.day)
    changes = [f"{term} {was[term]} becomes {now[term]}" for term in was if was[term] != now[term]]
    return f"{event.before.designation}, {causes}: {'; '.join(changes) or 'no change'}."


def _shown(terms: SeriesTerms, book: Book, day: date) -> dict[str, object]:
    return {
        "designation": terms.designation,
        "strike": terms.strike and money(terms.strike),
        "size": figure(terms.contract_size),
        "contracts factor": figure(terms.contracts_factor),
        "basket": spelled_basket(terms, book, day) or "none",
        "currency": terms.currency,
        "expiry": terms.expiry,
        "settlement": terms.settlement,
        "exercise": "banned" if terms.is_banned(day) else "allowed",
    }

"""The dates of reviews, cappings, revisions and expiries, and of all that is decided and not yet in force."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass

from domain.book import Book
from domain.index.aggregate import Index
from domain.reviews.schedule import capping_in_month, review_in_month
from domain.segment.aggregate import revision_in_month
from domain.values import DAY, FIRST_YEAR, LAST_YEAR, Refusal, month_start
from projections.queries.schedule.decided import Decided, decided
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class KeyDate:
    date: dt.date
    subject: str
    what: str


def key_dates(view: View, start: dt.date | None = None, end: dt.date | None = None) -> Answer[KeyDate]:
    """By default the twelve months from the next day to close."""
    book = view.book
    first = start or book.next_to_close()
    if first is None:
        raise Refusal("The ledger has no prices yet, so it has no present. Give a date to start from.")
    last = end or first + dt.timedelta(days=365)
    if not FIRST_YEAR < first.year <= last.year < LAST_YEAR:
        raise Refusal(
            f"The period from {first} to {last} must run forwards, between {FIRST_YEAR} and {LAST_YEAR}."
        )
    rows = [KeyDate(day, "exchange", f"closed: {cause}") for day, cause in book.calendar.closures.items()]
    opened = {day: name for day, name in book.calendar.openings.items() if book.calendar.is_open(day)}
    rows += (KeyDate(day, "exchange", f"open: {name}" if name else "open") for day, name in opened.items())
    rows += map(_in_force, decided(book))
    month = month_start(first, -3)
    while month <= month_start(last, 1):
        if book.exchange.is_oslo or book.derivatives.series:
            rows.append(KeyDate(book.calendar.expiry(month), "derivatives", "expiry"))
        if book.exchange.is_oslo and (revision := revision_in_month(month, book.calendar)):
            rows.append(KeyDate(revision, "segments", "revision in force"))
        rows += (
            row
            for index in book.indices.values()
            for row in _index_dates(index, month, book)
            if row.date < index.ends
        )
        month = month_start(month, 1)
    found = {row for row in rows if first <= row.date <= last}
    return view.answer(KeyDate, sorted(found, key=lambda row: (row.date, row.what, row.subject)))


def _in_force(coming: Decided) -> KeyDate:
    """A review or a capping has the words of a scheduled one, so that one which is both comes once."""
    whole = coming.kind in ("review", "capping", "composition")
    return KeyDate(coming.date, coming.subject, f"{coming.kind} in force" if whole else coming.what)


def _index_dates(index: Index, month: dt.date, book: Book) -> Iterator[KeyDate]:
    calendar, base_date = book.calendar, index.definition.base_date
    rulebook = index.rules_on(month_start(month, 1) - DAY)
    capped = []
    dates = review_in_month(rulebook.schedule, month, calendar) if rulebook.schedule else None
    if dates and dates.cut_off >= base_date:
        yield KeyDate(dates.cut_off, index.code, "review cut-off")
        yield KeyDate(dates.announcement, index.code, "review announced, at the latest")
        yield KeyDate(dates.effective, index.code, "review in force")
        capped.append(dates.effective)
    if capping := rulebook.capping:
        if (scheduled := capping_in_month(capping, month, calendar)) and scheduled > base_date:
            capped.append(scheduled)
        for effective in capped:
            yield KeyDate(calendar.shift(effective, -capping.lag), index.code, "capping on this close")
            yield KeyDate(effective, index.code, "capping in force")

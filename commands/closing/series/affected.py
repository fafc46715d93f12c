"""Which series a command may have touched. There are thousands, and most days concern none."""

from collections.abc import Iterator
from datetime import date

from domain.book import Book
from domain.changes import Changes
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.terms import Underlying
from domain.index.adjustments import Rebase
from domain.values import DAY, SeriesId


def affected_series(book: Book, changes: Changes, since: date | None, last: date) -> set[SeriesId]:
    """Those that expire, are exercised, or have an action or a ruling, from `since` on or by the command."""
    register, horizon = book.derivatives, book.calendar.shift(last, 1)
    actions, rulings = list(changes.actions), list(changes.rulings)
    days = [day for day in (since, *(ruling.effective_on for ruling in rulings)) if day]
    # A close finishes what the day before began, and brings forward what the day after would ban.
    first = book.calendar.shift(min(days), -1) if days else date.max
    if since and since <= horizon:
        first = date.min if since <= (book.first_day or since) else first
        due = (each for day, ids in book.actions_on.items() if first <= day <= horizon for each in ids)
        actions += map(book.actions.__getitem__, due)
        rulings += (each for each in register.rulings.values() if first <= each.effective_on <= horizon)

    # A new closure can leave an expiry before `horizon`.
    expired_by = min(first, last) if since else last
    found = {each for day, ids in register.by_expiry.items() if expired_by < day < horizon for each in ids}
    found.update(ruling.series for ruling in rulings if ruling.series)
    found.update(_exercised(book, book.calendar.shift(since, -1) + DAY, last) if since else ())

    latest: dict[Underlying, date] = {}
    dated = [(each.ex_date, each.security) for each in actions]
    for day, underlying in (*dated, *((each.effective_on, each.underlying) for each in rulings)):
        if underlying:
            latest[underlying] = max(latest.get(underlying, date.min), min(day, horizon))
    for underlying, day in latest.items():
        on_it = register.on(underlying)
        found.update(each.id for each in on_it if each.listing.listed_on <= day and _lasts(each) >= first)
    for code in _rebased(book, since, horizon) if since else ():
        found.update(each.id for each in register.on(code) if _lasts(each) >= first)
    return found


def _lasts(series: DerivativeSeries) -> date:
    """A series that is closed out early is valued on the dividends up to the expiry that it had."""
    return max(series.expiry, series.listing.terms.expiry)


def _rebased(book: Book, since: date, horizon: date) -> Iterator[str]:
    """An amended rebasing may have left the period, so a later one counts too."""
    for code, index in book.indices.items():
        given = (*index.adjustments.values(), *index.cancelled_adjustments.values())
        if since <= horizon and any(
            isinstance(each, Rebase) and since <= each.effective_on for each in given
        ):
            yield code


def _exercised(book: Book, since: date, last: date) -> Iterator[SeriesId]:
    for series, trades in book.derivatives.trades.items():
        if any(each.kind == "exercise" and since <= each.trade_date <= last for each in trades.values()):
            yield series

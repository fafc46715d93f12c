"""What accounts have been paid."""

import datetime as dt
from collections.abc import Iterator

from domain.contracts.amounts import amounts
from domain.contracts.facts import ContractFacts
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.payments import STANDING_ORIGIN, Amount
from domain.editions import Old
from projections import tables
from projections.queries.derivatives.contracts import Settlement, require_account
from projections.series_prices import RecordedPrices
from projections.settlements import amount_of
from projections.view import Answer, View

Paid = Iterator[tuple[DerivativeSeries, dt.date, Amount]]


def settlements(
    view: View,
    start: dt.date | None,
    end: dt.date | None,
    name: str | None = None,
    account: str | None = None,
) -> Answer[Settlement]:
    book, first, last = view.book, start or dt.date.min, min(end or dt.date.max, view.closed_day(None))
    one = book.derivatives.find(name, end) if name else None
    held = [each for each in ([one] if one else book.derivatives.held()) if each.expiry >= first]
    if book.keeps(Old.MONEY_RESTATED_SILENTLY):
        found = _worked_out(view, held, last)
    else:
        found = _recorded(view, first, last, one, account)
    rows = [
        _row(view, series, day, each)
        for series, day, each in found
        if day >= first and account in (None, each.account)
    ]
    if not rows:
        require_account(view, account)
    view.notes += (
        f"{each.name} expired on {each.expiry}, and is not settled. See `open-items`."
        for each in held
        if each.expiry <= last and not each.settled
    )
    view.notes += (
        f"{item.subject} stands as paid from {item.date}, against the facts now known. See `open-items`."
        for item in book.oversight.open_items.values()
        if item.origin.startswith(STANDING_ORIGIN) and item.date <= last
        if one is None or one.name == item.subject
    )
    return view.answer(Settlement, sorted(rows, key=lambda row: (row.date, row.account)))


def _recorded(
    view: View, first: dt.date, last: dt.date, one: DerivativeSeries | None, account: str | None
) -> Paid:
    c = tables.settlements.c
    where = [c.date.between(first, last), *([c.series_id == one.id] if one else [])]
    rows = view.rows(tables.settlements, *where, *([c.account == account] if account else []))
    for row in sorted(rows, key=lambda row: (row.series_id, row.entry)):  # PostgreSQL has its own alphabet.
        yield view.book.derivatives.series[row.series_id], row.date, amount_of(row)


def _worked_out(view: View, held: list[DerivativeSeries], last: dt.date) -> Paid:
    market = ContractFacts(view.book, RecordedPrices(view.connection, view.prices, view.position))
    for series in held:
        for day, found in amounts(series, market, last).items():
            yield from ((series, day, each) for each in found)


def _row(view: View, series: DerivativeSeries, day: dt.date, amount: Amount) -> Settlement:
    return Settlement(
        day,
        amount.account,
        series.name,
        amount.kind,
        amount.contracts,
        amount.price,
        amount.cash,
        view.book.ticker(amount.security, day) if amount.security else None,
        amount.shares,
        amount.payment,
        amount.currency,
        amount.note,
    )

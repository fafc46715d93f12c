"""What accounts have traded, what they hold, and what they are paid."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from domain.contracts.holdings import Holdings
from domain.contracts.lots import net
from domain.derivative_series.aggregate import DerivativeSeries
from domain.values import NotFound
from projections.queries.derivatives.series import answering_day
from projections.view import Answer, View

MOST_NAMED = 10


@dataclass(frozen=True, slots=True)
class RecordedTrade:
    id: str
    account: str
    series: str
    trade_date: dt.date
    kind: str
    contracts: Decimal
    price: Decimal | None


@dataclass(frozen=True, slots=True)
class ContractsHeld:
    """Forwards and futures have one row for each price."""

    account: str
    series: str
    designation: str
    contracts: Decimal
    price: Decimal | None
    """The forward price, as adjusted."""
    strike: Decimal | None
    contract_size: Decimal
    expiry: dt.date


@dataclass(frozen=True, slots=True)
class Settlement:
    """What the account receives is positive. A basket has one more row for each further instrument."""

    date: dt.date
    account: str
    series: str
    kind: str
    contracts: Decimal
    price: Decimal | None
    """The fixing, or the value at which it is closed out."""
    cash: Decimal | None
    instrument: str | None
    shares: Decimal | None
    payment: Decimal | None
    """For the shares."""
    currency: str
    note: str | None


@dataclass(frozen=True, slots=True)
class SeriesFixing:
    date: dt.date
    series: str
    designation: str
    fixing: Decimal | None
    value: Decimal | None
    """After a takeover, the theoretical or fair value."""
    volatility: Decimal | None
    section: str
    ruling: str | None


def _held(
    view: View, name: str | None, account: str | None, day: dt.date | None
) -> Iterable[DerivativeSeries]:
    require_account(view, account)
    return [view.book.derivatives.find(name, day)] if name else view.book.derivatives.held()


def require_account(view: View, account: str | None) -> None:
    recorded = (each for trades in view.book.derivatives.trades.values() for each in trades.values())
    if account and not any(each.account == account for each in recorded):
        raise NotFound(f'The account "{account}" has no contracts at position {view.position}.')


def trades(view: View, name: str | None = None, account: str | None = None) -> Answer[RecordedTrade]:
    rows = (
        RecordedTrade(
            each.id, each.account, series.name, each.trade_date, each.kind, each.contracts, each.price
        )
        for series in _held(view, name, account, None)
        for each in view.book.derivatives.trades.get(series.id, {}).values()
        if account in (None, each.account)
    )
    return view.answer(RecordedTrade, sorted(rows, key=lambda row: (row.trade_date, row.series, row.account)))


def holdings(
    view: View, day: dt.date | None = None, name: str | None = None, account: str | None = None
) -> Answer[ContractsHeld]:
    book, on, rows = view.book, answering_day(view, day), []
    for series in _held(view, name, account, day):
        if on and not series.listing.listed_on <= on <= series.expiry:
            continue
        terms, kind = series.terms_on(on or dt.date.max), series.listing.type
        held = Holdings(series, book).through(on or dt.date.max)
        for holder, lots in held.lots.items():
            # A future that is sold again is done with. A forward still has the difference to settle.
            if account not in (None, holder) or (kind == "future" and not net(lots)):
                continue
            by_price = defaultdict[Decimal, Decimal](Decimal)
            for lot in lots:
                by_price[lot.price] += lot.contracts
            rows += [
                ContractsHeld(
                    holder,
                    series.name,
                    terms.designation,
                    contracts,
                    None if series.listing.is_option else price,
                    terms.strike,
                    terms.contract_size,
                    terms.expiry,
                )
                for price, contracts in sorted(by_price.items())
                if contracts
            ]
    return view.answer(ContractsHeld, sorted(rows, key=lambda row: row.account))


def fixings(view: View, start: dt.date | None, end: dt.date | None) -> Answer[SeriesFixing]:
    rows = (
        SeriesFixing(
            each.day,
            series.name,
            each.terms.designation,
            each.fixing,
            each.value,
            each.volatility,
            each.section,
            each.ruling.id if each.ruling else None,
        )
        for series in view.book.derivatives.series.values()
        if (each := series.settled) and (start or each.day) <= each.day <= (end or each.day)
    )
    register, last = view.book.derivatives, min(end or dt.date.max, view.last_closed or dt.date.min)
    first = max(start or dt.date.min, view.first_day or dt.date.max)
    unsettled = (each for each in register.among(register.series) if not each.settled)
    if names := [each.name for each in unsettled if first <= each.expiry <= last]:
        more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
        view.notes.append(f"Expired and not settled: {', '.join(names[:MOST_NAMED])}{more}.")
    return view.answer(SeriesFixing, sorted(rows, key=lambda row: row.date))

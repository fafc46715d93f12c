"""The series that are listed on a day."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.values import NotFound
from projections import tables
from projections.tables import series_terms
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class SeriesOutline:
    series: str
    """The designation as first listed."""
    designation: str
    underlying: str
    type: str
    strike: Decimal | None
    contract_size: Decimal
    contracts_factor: Decimal
    """What one contract held since the listing has become."""
    expiry: dt.date


@dataclass(frozen=True, slots=True)
class Series(SeriesOutline):
    style: str | None
    settlement: str
    currency: str
    basket: str | None
    """The other instruments in one contract, such as BBB=50."""
    exercise_banned: bool


def answering_day(view: View, day: dt.date | None) -> dt.date | None:
    """Series are known before their days close, so a later day is answered too, with a note."""
    first, last = view.first_day, view.last_closed
    if first and last and (day is None or first <= day <= last):
        return view.closed_day(day)
    if day and (open_day := view.book.calendar.on_or_before(day)) != day:
        view.notes.append(f"The exchange was closed on {day}. This is the trading day before, {open_day}.")
        day = open_day
    if not (day and last and day <= last):
        view.notes.append(
            f"{f'{day} is not' if day else 'No day is'} closed, so adjustments may be still to come. "
            "`indexledger notice` shows those that are expected."
        )
    return day


def series(view: View, day: dt.date | None = None, underlying: str | None = None) -> Answer[Series]:
    c, day = series_terms.c, answering_day(view, day)
    where = [c.date <= day, c.through >= day] if day else []
    if underlying:
        name = underlying.strip().upper()
        securities = {row.security for row in view.rows(tables.names) if name in (row.ticker, row.isin)}
        if not securities and not view.rows(tables.indices, tables.indices.c.index_code == name):
            raise NotFound(f'There is no security or index "{underlying}" at position {view.position}.')
        where.append(c.security.in_(securities) | (c.index_code == name))
    names = view.names_on(day or dt.date.max)
    rows = (
        Series(
            row.series,
            row.designation,
            row.index_code or names[row.security].ticker,
            row.type,
            row.strike and Decimal(row.strike),
            Decimal(row.contract_size),
            Decimal(row.contracts_factor),
            row.expiry,
            row.style,
            row.settlement,
            row.currency,
            row.basket,
            bool(row.awaits_ruling or (row.banned_through and (day or row.date) <= row.banned_through)),
        )
        for row in view.rows(series_terms, *where)
    )
    return view.answer(Series, rows)

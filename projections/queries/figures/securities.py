"""Securities: their facts, share counts, adjustment factors and prices."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

import msgspec

from domain.values import ONE, period, tidy
from projections import tables
from projections.view import Answer, View


@dataclass(frozen=True, slots=True)
class Security:
    ticker: str
    isin: str | None
    name: str
    kind: str
    gics: str | None
    issuer: str
    currency: str
    listed_on: dt.date
    left_on: dt.date | None
    id: int


def securities(view: View, day: dt.date | None = None) -> Answer[Security]:
    """Those listed on a day. With no day, all that have ever been listed, under their latest names."""
    book, on, rows = view.book, day or dt.date.max, []
    for each in book.constituents.values():
        name, profile, left = each.name_on(on), each.profile_on(on), each.left_by(on)
        if day is None or (each.listing.listed_on <= day and not left):
            facts = (profile.name, profile.kind, profile.gics, book.issuer(each.id, on), profile.currency)
            left_on = left.ex_date if left else None
            rows.append(Security(name.ticker, name.isin, *facts, each.listing.listed_on, left_on, each.id))
    return view.answer(Security, sorted(rows, key=lambda row: (row.ticker, row.listed_on)))


@dataclass(frozen=True, slots=True)
class ShareCount:
    date: dt.date
    outstanding: Decimal | None
    """None from the day that it left the exchange."""
    treasury: Decimal | None
    vps: Decimal | None
    eligible: Decimal | None


def share_counts(view: View, security: str, day: dt.date | None = None) -> Answer[ShareCount]:
    """Each change of the counts. With a day, only the one in force."""
    c, through = tables.share_counts.c, view.closed_day(day)
    own = c.security == view.security(security, day).id
    rows = view.rows(tables.share_counts, own, c.date <= through, c.carried.is_(False))
    counts = [ShareCount(row.date, *(cell and Decimal(cell) for cell in row[2:6])) for row in rows]
    return view.answer(ShareCount, counts[-1:] if day else counts)


@dataclass(frozen=True, slots=True)
class Factor:
    ex_date: dt.date
    factor: Decimal
    dividend: Decimal
    cumulative_factor: Decimal
    """What a price before the ex-date is multiplied by, for this and all later factors."""
    cumulative_total_return_factor: Decimal
    """The same, with dividends reinvested."""


def factors(view: View, security: str) -> Answer[Factor]:
    return view.answer(Factor, _factors(view, view.security(security).id))


def _factors(view: View, security: int) -> list[Factor]:
    capital, total, found = ONE, ONE, []
    for row in reversed(view.rows(tables.factors, tables.factors.c.security == security)):
        factor, dividend, previous = Decimal(row.factor), Decimal(row.dividend), Decimal(row.previous_price)
        capital *= factor
        total *= factor * (ONE - dividend / previous if previous else ONE)
        found.append(Factor(row.date, factor, dividend, tidy(capital), tidy(total)))
    return found[::-1]


@dataclass(frozen=True, slots=True)
class Price:
    date: dt.date
    price: Decimal
    """The index price, in the ledger's currency."""
    adjusted: Decimal
    total_return_adjusted: Decimal


def prices(
    view: View, security: str, start: dt.date | None = None, end: dt.date | None = None
) -> Answer[Price]:
    """Back-adjusted to the last closed day."""
    number = view.security(security).id
    only = msgspec.defstruct("Only", [("price", Decimal | None, None)], rename={"price": str(number)})
    decode, later, rows = msgspec.json.Decoder(only).decode, _factors(view, number)[::-1], []
    for row in view.rows(tables.prices, tables.prices.c.date.between(*period(start, end))):
        while later and later[-1].ex_date <= row.date:
            later.pop()
        (price,) = msgspec.structs.astuple(decode(row.prices))
        if price:
            capital = later[-1].cumulative_factor if later else ONE
            total = later[-1].cumulative_total_return_factor if later else ONE
            rows.append(Price(row.date, tidy(price), tidy(price * capital), tidy(price * total)))
    return view.answer(Price, rows)

"""An index's members on a day, in a few look-ups and with no replay."""

import datetime as dt
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from operator import attrgetter
from typing import TypeVar

import msgspec
import sqlalchemy as sa

from domain.values import ONE, ZERO, Amounts, Refusal, SecurityId, tidy
from projections import bulk
from projections.queries.figures.described import Description, free_floats_of, with_descriptions
from projections.tables import holdings, holdings_in_full, levels, prices
from projections.view import Answer, View

_AT = sa.bindparam("at", type_=sa.BigInteger)
_INDEX, _DAY = sa.bindparam("index", type_=sa.Text), sa.bindparam("day", type_=sa.Date)
_IN_FULL_ON = (
    sa.select(holdings_in_full.c.date)
    .where(holdings_in_full.known_at(_AT), holdings_in_full.c.index_code == _INDEX)
    .where(holdings_in_full.c.date <= _DAY)
    .order_by(holdings_in_full.c.date.desc())
    .limit(1)
)
_CLOSE = (
    sa.select(levels.c.excluded, prices.c.prices, prices.c.fixed, _IN_FULL_ON.label("in_full_on"))
    .add_columns(prices.c.tendered)
    .where(levels.known_at(_AT), levels.c.index_code == _INDEX, levels.c.date == _DAY)
    .where(prices.known_at(_AT), prices.c.date == levels.c.date)
)
_HOLDINGS = (
    with_descriptions(
        sa.select(holdings.c.security, holdings.c.shares, holdings.c.uncapped_shares), holdings.table
    )
    .where(holdings.known_at(_AT), holdings.c.index_code == _INDEX)
    .where(holdings.c.date.between(sa.bindparam("first"), _DAY))
    .order_by(holdings.c.date)
)
"""A security's last row has its shares on the day."""
_Close = sa.Row[tuple[str | None, str, str, dt.date, str | None]]
_PRICES, _UNREAD_PRICES = msgspec.json.Decoder(Amounts), msgspec.json.Decoder(dict[SecurityId, str])


@dataclass(frozen=True, slots=True)
class Member:
    date: dt.date
    ticker: str
    isin: str | None
    name: str
    shares: Decimal
    capping_factor: Decimal
    price: Decimal
    weight: Decimal
    treatment: str | None
    """Set where the member does not count at its own price that day."""
    free_float: Decimal | None = None
    """The factor that its review or composition fixed, or else the security's own under the index's rule."""
    market_value: Decimal | None = None
    """Shares times price, as it counts in the index. Both are in the ledger's currency."""
    currency: str | None = None
    """That which the security is quoted in."""
    gics: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class OpeningMember(Member):
    """Its `price` is the start price: `(previous close - dividend) * factor`."""

    dividend: Decimal
    factor: Decimal


AnyMember = TypeVar("AnyMember", bound=Member)


def composition(view: View, code: str, day: dt.date | None = None) -> Answer[Member]:
    code, day = code.strip().upper(), day or view.last_closed
    close = day and _close(view, code, day)
    if not (day and close):  # Only now is there anything to explain, or another day to find.
        definition, day = view.definition(code), view.closed_day(day)
        if day < definition.base_date:
            raise Refusal(f"{day} is before the base date of {code}, {definition.base_date}.")
        if not (close := _close(view, code, day)):
            view.notes.append(why_no_members(code, definition.discontinued_on, day))
            return view.answer(Member, ())
    return view.answer(Member, heaviest_first(_members(view, code, day, close)))


def why_no_members(code: str, ended: dt.date | None, day: dt.date) -> str:
    cause = f"was discontinued on {ended}" if ended and ended <= day else f"has no members on {day}"
    return f"{code} {cause}."


def heaviest_first(members: list[AnyMember]) -> list[AnyMember]:
    members.sort(key=attrgetter("ticker"))
    members.sort(key=attrgetter("weight"), reverse=True)
    return members


def by_divisor(view: View, code: str, day: dt.date) -> bool:
    """Whether it is valued by the divisor method. A decrement index is valued in its parent's way."""
    rules = (index.rules_on(day) for index in view.book.lineage(view.book.indices[code]))
    return next(each for each in rules if not each.decrement).method == "divisor"


def _close(view: View, code: str, day: dt.date) -> _Close | None:
    return view.connection.execute(_CLOSE, {"at": view.position, "index": code, "day": day}).first()


def _members(view: View, code: str, day: dt.date, close: _Close) -> list[Member]:
    asked = {"at": view.position, "index": code, "first": close.in_full_on, "day": day}
    held = {row[0]: row for row in bulk.fetch(view.connection, _HOLDINGS, asked)}
    market, fixed = _UNREAD_PRICES.decode(close.prices), _PRICES.decode(close.fixed)
    excluded = set(map(int, close.excluded.split(","))) if close.excluded else set()
    tendered = _PRICES.decode(close.tendered) if close.tendered and by_divisor(view, code, day) else {}
    treatments = dict.fromkeys(tendered, "less the tender offer") | dict.fromkeys(fixed, "fixed price")
    treatments, fixed = treatments | dict.fromkeys(excluded, "excluded"), fixed | tendered

    lines, total, free_float = [], ZERO, free_floats_of(view, code, day)
    for security, shares, uncapped, *described in held.values():
        if shares is not None:
            q, price = Decimal(shares), fixed[security] if security in fixed else Decimal(market[security])
            value = ZERO if security in excluded else q * price
            factor = ONE if shares == uncapped else tidy(q / Decimal(uncapped))
            lines.append((security, Description(*described), q, factor, tidy(price), value))
            total += value
    rows = [
        (
            day,
            about.ticker,
            about.isin,
            about.name,
            q,
            factor,
            price,
            tidy(value / total) if value else ZERO,
            treatments.get(security),
            free_float(security, about),
            tidy(value),
            about.currency,
            about.gics,
        )
        for security, about, q, factor, price, value in lines
    ]
    return _as_members(rows)


def _as_members(rows: Sequence[tuple[object, ...]]) -> list[Member]:
    """As `Member(*row)` for each, but column by column: a frozen dataclass is slow to set its own fields."""
    members = [object.__new__(Member) for _ in rows]
    for field, cells in zip(fields(Member), zip(*rows, strict=True), strict=bool(rows)):
        deque(map(getattr(Member, field.name).__set__, members, cells), maxlen=0)
    return members

"""An index's members on a day, in a few look-ups and with no replay."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal
from operator import attrgetter

import msgspec
import sqlalchemy as sa

from domain.values import ONE, ZERO, Amounts, Refusal, SecurityId, tidy
from projections import bulk
from projections.tables import holdings, holdings_in_full, levels, names, prices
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
    .where(levels.known_at(_AT), levels.c.index_code == _INDEX, levels.c.date == _DAY)
    .where(prices.known_at(_AT), prices.c.date == levels.c.date)
)
_NAMED = sa.and_(
    names.known_at(_AT),
    names.c.security == holdings.c.security,
    names.c.date <= _DAY,
    sa.or_(names.c.until.is_(None), names.c.until > _DAY),
)
_HOLDINGS = (
    sa.select(holdings.c.security, holdings.c.shares, holdings.c.uncapped_shares)
    .add_columns(names.c.ticker, names.c.isin, names.c.name)
    .outerjoin_from(holdings.table, names.table, _NAMED)
    .where(holdings.known_at(_AT), holdings.c.index_code == _INDEX)
    .where(holdings.c.date.between(sa.bindparam("first"), _DAY))
    .order_by(holdings.c.date)
)
"""A security's last row has its shares on the day."""
_Close = sa.Row[tuple[str | None, str, str, dt.date]]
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


def composition(view: View, code: str, day: dt.date | None = None) -> Answer[Member]:
    code, day = code.strip().upper(), day or view.last_closed
    close = day and _close(view, code, day)
    if not (day and close):  # Only now is there anything to explain, or another day to find.
        definition, day = view.definition(code), view.closed_day(day)
        if day < definition.base_date:
            raise Refusal(f"{day} is before the base date of {code}, {definition.base_date}.")
        if not (close := _close(view, code, day)):
            ended = definition.discontinued_on
            cause = f"was discontinued on {ended}" if ended and ended <= day else f"has no members on {day}"
            view.notes.append(f"{code} {cause}.")
            return view.answer(Member, ())
    members = _members(view, code, day, close)
    members.sort(key=attrgetter("ticker"))
    members.sort(key=attrgetter("weight"), reverse=True)
    return view.answer(Member, members)


def _close(view: View, code: str, day: dt.date) -> _Close | None:
    return view.connection.execute(_CLOSE, {"at": view.position, "index": code, "day": day}).first()


def _members(view: View, code: str, day: dt.date, close: _Close) -> list[Member]:
    asked = {"at": view.position, "index": code, "first": close.in_full_on, "day": day}
    held = {row[0]: row for row in bulk.fetch(view.connection, _HOLDINGS, asked)}
    market, fixed = _UNREAD_PRICES.decode(close.prices), _PRICES.decode(close.fixed)
    excluded = set(map(int, close.excluded.split(","))) if close.excluded else set()
    treatments = dict.fromkeys(fixed, "fixed price") | dict.fromkeys(excluded, "excluded")

    lines, total = [], ZERO
    for security, shares, uncapped, *called in held.values():
        if shares is not None:
            q, price = Decimal(shares), fixed[security] if security in fixed else Decimal(market[security])
            value = ZERO if security in excluded else q * price
            factor = ONE if shares == uncapped else tidy(q / Decimal(uncapped))
            lines.append((called, q, factor, tidy(price), value, treatments.get(security)))
            total += value
    return [
        Member(day, ticker, isin, name, q, factor, price, tidy(value / total) if value else ZERO, treatment)
        for (ticker, isin, name), q, factor, price, value, treatment in lines
    ]

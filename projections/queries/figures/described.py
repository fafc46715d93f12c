"""Looks up what a list of members says of each besides its shares."""

import datetime as dt
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
import sqlalchemy as sa

from domain.values import ONE, SecurityId, tidy
from projections import bulk
from projections.tables import FREE_FLOAT_COLUMNS, free_floats, names, profiles
from projections.view import View

_AT, _DAY = sa.bindparam("at", type_=sa.BigInteger), sa.bindparam("day", type_=sa.Date)
_FREE_FLOATS = (
    sa.select(free_floats.c.rule, free_floats.c.parent, free_floats.c.factors)
    .where(free_floats.known_at(_AT), free_floats.c.index_code == sa.bindparam("index", type_=sa.Text))
    .where(free_floats.c.date <= _DAY)
    .order_by(free_floats.c.date.desc())
    .limit(1)
)
_FACTORS = msgspec.json.Decoder(dict[SecurityId, str])


class Description(NamedTuple):
    ticker: str
    isin: str | None
    name: str
    gics: str | None
    currency: str
    free_float: str
    custom_free_float: str


def with_descriptions(query: sa.Select[Any], rows: sa.Table) -> sa.Select[Any]:
    """Adds the fields of a `Description`, for the parameters `at` and `day`."""
    for table in (names, profiles):
        c = table.c
        on_the_day = sa.and_(c.date <= _DAY, sa.or_(c.until.is_(None), c.until > _DAY))
        query = query.outerjoin_from(
            rows, table.table, sa.and_(table.known_at(_AT), c.security == rows.c.security, on_the_day)
        )
        query = query.add_columns(*(c[name] for name in Description._fields if name in c))
    return query


def descriptions(view: View, day: dt.date) -> dict[SecurityId, Description]:
    """Of every security. One that is not yet listed is described as it will be."""
    called, found = view.names_on(day), dict[SecurityId, Description]()
    for security, since, _, *profile in view.find(profiles):
        if since <= day or security not in found:
            found[security] = Description._make((*called[security], *profile))
    return found


def free_floats_of(view: View, code: str, day: dt.date) -> Callable[[SecurityId, Description], Decimal]:
    rule, parent, fixed = None, code, "{}"
    while rule is None and parent:
        found = bulk.fetch(view.connection, _FREE_FLOATS, {"at": view.position, "index": parent, "day": day})
        rule, parent, fixed = next(iter(found), (None, None, "{}"))
    factors, column = _FACTORS.decode(fixed), FREE_FLOAT_COLUMNS.get(rule) if rule else None

    def free_float(security: SecurityId, about: Description) -> Decimal:
        if security in factors:
            return tidy(Decimal(factors[security]))
        return Decimal(getattr(about, column)) if column else ONE

    return free_float

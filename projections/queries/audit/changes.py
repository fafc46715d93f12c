"""What differs between two points of knowledge, in every table of figures."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

import msgspec
import sqlalchemy as sa

from domain.oversight.editions import EditionAdopted
from domain.values import VARIANTS, Amounts, SecurityId, figure
from projections import tables
from projections.history import Cells, histories, tables_of_figures
from projections.positions import end_of_command
from projections.tables import series_terms
from projections.view import View

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_TEXT = {"name", "ticker", "parent", "rulebook", "excluded members", "designation", "security"}
_AMOUNTS = {"contracts", "price", "cash", "security", "shares", "payment"}
_LABELS = {
    tables.levels.name: {variant: f"{variant} level" for variant in VARIANTS}
    | {"xd": "XD points", "xd_net": "net XD points", "excluded": "excluded members"},
    tables.share_counts.name: {count: f"{count} shares" for count in ("outstanding", "treasury", "eligible")}
    | {"vps": "VPS shares"},
}
_GIVEN = (tables.names.table, tables.indices.table, series_terms.table)
"""A new row in these is a fact that a user gave, and no figure."""


@dataclass(frozen=True, slots=True)
class FigureChange:
    date: dt.date | None
    subject: str
    figure: str
    before: Decimal | str | None
    after: Decimal | str | None
    difference: Decimal | None
    caused_by: str
    """The positions of the commands that changed it, such as "12 15"."""


def changes_since(view: View, position: int, code: str | None = None) -> Iterator[FigureChange]:
    """Levels first, and then table by table, each by date."""
    members = _Members(view, position, code) if code else None
    for table in sorted(tables_of_figures(), key=lambda table: table is not tables.levels.table):
        if (where := _scope(table, view, position, code)) is not None:
            since = _paid_since(view, position) if table is tables.settlements.table else position
            found = _changes_in(table, view, since, where, None if "index_code" in table.c else members)
            yield from sorted(found, key=lambda change: (change.date or dt.date.min, change.subject))


def _paid_since(view: View, position: int) -> int:
    """The first edition kept no amounts, and the rows that adopting the next one enters are no change."""
    c = tables.event_index.c
    first = sa.select(sa.func.min(c.position)).where(c.topic == EditionAdopted.topic)
    adopted = view.connection.scalar(first)
    if adopted is None or not position < adopted <= view.position:
        return position
    return int(view.connection.scalar(sa.select(end_of_command(adopted))) or position)


def restates(view: View, position: int, last_closed: dt.date) -> bool:
    """Whether a figure that was known at `position`, for a day that was closed, is now another."""
    return any(
        change.before is not None
        for table in tables_of_figures()
        if "date" in table.c and table is not tables.names.table
        for change in _changes_in(table, view, position, [table.c.date <= last_closed])
    )


def _changes_in(
    table: sa.Table,
    view: View,
    position: int,
    where: list[sa.ColumnElement[bool]],
    members: "_Members | None" = None,
) -> Iterator[FigureChange]:
    for key, beliefs in histories(view.connection, table, position, view.position, *where):
        if table in _GIVEN and not beliefs[0].values:
            continue
        if "series_id" in key:
            key = {**key, "series_id": view.book.derivatives.series[key["series_id"]].name}
        steps = [(belief.position, _figures(table, key, belief.values, view)) for belief in beliefs]
        (_, before), (_, after) = steps[0], steps[-1]
        for name in {**before, **after}:
            (security, column), was, now = name, before.get(name), after.get(name)
            if was != now and (members is None or members.hold(security, key)):
                causes = (at for (_, old), (at, new) in pairwise(steps) if old.get(name) != new.get(name))
                label = _LABELS.get(table.name, {}).get(column, column)
                yield _change(key, (security, label), was, now, causes, view)


def _scope(table: sa.Table, view: View, since: int, code: str | None) -> list[sa.ColumnElement[bool]] | None:
    if table is tables.prices.table:  # The prices of a day that was not closed before are no change.
        closed = sa.select(tables.commands.c.last_closed).where(tables.commands.c.position == since)
        return [table.c.date <= (view.connection.scalar(closed) or dt.date.min)]
    if code is None or table is tables.factors.table:
        return []
    return [table.c.index_code == code] if "index_code" in table.c else None


Name = tuple[SecurityId | None, str]


def _figures(table: sa.Table, key: Cells, values: Cells, view: View) -> dict[Name, object]:
    if table is tables.prices.table:
        return {
            (security, label): figure(price)
            for column, label in (("prices", "price"), ("fixed", "fixed price"))
            for security, price in msgspec.json.decode(values.get(column, "{}"), type=Amounts).items()
        }
    if table is tables.settlements.table:
        values = {column: value for column, value in values.items() if column in _AMOUNTS}
    found: dict[Name, object] = {(key.get("security"), column): value for column, value in values.items()}
    if underlying := values.get("security"):
        found[None, "security"] = view.book.ticker(underlying, key.get("date", dt.date.max))
    if table is tables.levels.table and values.get("excluded"):
        tickers = (view.book.ticker(int(s), key["date"]) for s in values["excluded"].split(","))
        found[None, "excluded"] = " ".join(tickers)
    return found


def _change(key: Cells, name: Name, was: object, now: object, at: Iterable[int], view: View) -> FigureChange:
    (security, column), day = name, key.get("date")
    label = column.replace("_", " ")
    ticker = view.book.ticker(security, day or dt.date.max) if security else ""
    subject = " ".join(str(value) for part, value in key.items() if part not in ("date", "security"))
    before, after = (_value(column, value) for value in (was, now))
    return FigureChange(
        date=day,
        subject=subject or ticker,
        figure=f"{label} of {ticker}" if subject and ticker else label,
        before=before,
        after=after,
        difference=after - before if isinstance(before, Decimal) and isinstance(after, Decimal) else None,
        caused_by=" ".join(map(str, at)),
    )


def _value(column: str, stored: object) -> Decimal | str | None:
    if stored is None:
        return None
    text = str(stored).lower() if isinstance(stored, bool) else str(stored)
    return Decimal(text) if column not in _TEXT and _NUMBER.fullmatch(text) else text


class _Members:
    """Who was in an index on a day or the day after, at either of two positions."""

    def __init__(self, view: View, earlier: int, code: str) -> None:
        self._view, self._spells = view, dict[tuple[int, SecurityId], list[tuple[dt.date, bool]]]()
        self._positions, c = (earlier, view.position), tables.holdings.c
        for position in self._positions:
            query = tables.holdings.select(position, c.index_code == code).order_by(c.date)
            for row in view.connection.execute(query):
                self._spells.setdefault((position, row.security), []).append((row.date, bool(row.shares)))

    def hold(self, security: SecurityId | None, key: Cells) -> bool:
        days = (key["date"], self._view.book.calendar.shift(key["date"], 1))
        spells = (self._spells.get((position, security or 0), []) for position in self._positions)
        return any(
            next((held for since, held in reversed(spell) if since <= day), False)
            for spell in spells
            for day in days
        )

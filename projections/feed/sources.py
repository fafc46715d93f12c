"""Where changes come from. Each source gives its own in the order of position and key, a few at a time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache, cached_property
from typing import Any, NamedTuple, Protocol

import msgspec
import sqlalchemy as sa

from projections.bitemporal import Bitemporal, Row

Fields = Mapping[str, Any]
Filters = Mapping[str, tuple[str | int, ...]]
"""For fields of a key, the values that are wanted."""


class Span(NamedTuple):
    """The commands after one position and through another. With a key, just the rest of the last one."""

    after: int
    through: int
    key: Row = ()


class Found(NamedTuple):
    position: int
    place: Row
    key: Fields
    before: Fields | None
    after: Fields | None


class Source(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def key_types(self) -> tuple[type, ...]: ...
    def read(
        self, connection: sa.Connection, span: Span, filters: Filters, limit: int
    ) -> Iterator[Found]: ...


@dataclass(frozen=True, eq=False)
class Figures:
    """The rows of a table as subscribers see them. A row that is only carried forward is none."""

    table: Bitemporal
    numbers: Sequence[str] = ()
    others: Sequence[str] = ()
    nested: Mapping[str, Any] = field(default_factory=dict)
    """Columns that hold JSON, each with its type."""

    @cached_property
    def key(self) -> tuple[str, ...]:
        return tuple("index" if column == "index_code" else column for column in self.table.key)

    @cached_property
    def key_types(self) -> tuple[type, ...]:
        return tuple(self.table.c[column].type.python_type for column in self.table.key)

    @cached_property
    def values(self) -> tuple[str, ...]:
        return (*self.numbers, *self.others, *self.nested)

    def fields(self, cells: Sequence[Any]) -> Fields:
        found = dict(zip(self.values, cells, strict=True))
        for name, kind in self.nested.items():
            found[name] = msgspec.json.decode(found[name], type=kind)
        return found | {name: Decimal(found[name]) for name in self.numbers if found[name] is not None}

    def keys_of(self, rows: sa.FromClause) -> list[sa.ColumnElement[Any]]:
        return [rows.c[column] for column in self.table.key]

    def real(self, rows: sa.FromClause) -> list[sa.ColumnElement[bool]]:
        return [rows.c.carried.is_not(True)] if "carried" in rows.c else []

    def wanted(
        self, rows: sa.FromClause, filtered: Sequence[str], resumed: bool
    ) -> list[sa.ColumnElement[bool]]:
        """Conditions whose values come from `arguments`."""
        keys = dict(zip(self.key, self.keys_of(rows), strict=True))
        found = [*self.real(rows), *(keys[name].in_(sa.bindparam(f"only_{name}")) for name in filtered)]
        if resumed:
            last = (sa.bindparam(f"last_{name}", type_=column.type) for name, column in keys.items())
            found.append(sa.tuple_(*keys.values()) > sa.tuple_(*last))
        return found

    def arguments(self, filters: Filters, key: Row) -> tuple[tuple[str, ...], dict[str, object]]:
        filtered = tuple(name for name in filters if name in self.key)
        last = {f"last_{name}": cell for name, cell in zip(self.key, key, strict=False)}
        return filtered, {**last, **{f"only_{name}": list(filters[name]) for name in filtered}}

    def believed(
        self, connection: sa.Connection, position: int, key: Row, filters: Filters, limit: int
    ) -> Iterator[Found]:
        rows, size = self.table.table, len(self.key)
        filtered, arguments = self.arguments(filters, key)
        query = sa.select(*self.keys_of(rows), *(rows.c[name] for name in self.values))
        query = query.where(self.table.known_at(position), *self.wanted(rows, filtered, bool(key)))
        query = query.order_by(*self.keys_of(rows)).limit(limit)
        for row in map(tuple, connection.execute(query, arguments).all()):
            yield Found(
                position, row[:size], dict(zip(self.key, row, strict=False)), None, self.fields(row[size:])
            )


@dataclass(frozen=True, eq=False)
class RowChanges:
    """Rows that are new or replaced, or else those that are withdrawn with nothing in their place."""

    name: str
    figures: Figures
    withdrawn: bool

    @property
    def key_types(self) -> tuple[type, ...]:
        return self.figures.key_types

    def read(self, connection: sa.Connection, span: Span, filters: Filters, limit: int) -> Iterator[Found]:
        figures, size, width = self.figures, len(self.figures.key), len(self.figures.values)
        filtered, arguments = figures.arguments(filters, span.key)
        arguments |= {"after": span.after, "through": span.through, "most": limit}
        for position, *cells in connection.execute(_changes(self, filtered, bool(span.key)), arguments).all():
            own = figures.fields(cells[size : size + width])
            if self.withdrawn:
                sides: tuple[Fields | None, Fields | None] = own, None
            else:
                sides = figures.fields(cells[size + width : -1]) if cells[-1] else None, own
            yield Found(position, tuple(cells[:size]), dict(zip(figures.key, cells, strict=False)), *sides)


@cache
def _changes(source: RowChanges, filtered: tuple[str, ...], resumed: bool) -> sa.Select[Any]:
    figures = source.figures
    old, new = figures.table.table.alias("earlier"), figures.table.table.alias("later")
    same_key = [was == now for was, now in zip(figures.keys_of(old), figures.keys_of(new), strict=True)]
    before, after = ([rows.c[name] for name in figures.values] for rows in (old, new))
    if source.withdrawn:
        rows, position = old, old.c.known_to
        replaced = sa.exists().where(*same_key, new.c.known_from == position, *figures.real(new))
        query = sa.select(position, *figures.keys_of(old), *before).where(~replaced)
    else:
        rows, position = new, new.c.known_from
        # The sum makes the planners look the earlier row up by its key, and not among all that ended then.
        replaces = sa.and_(*same_key, old.c.known_to + sa.literal_column("0") == position, *figures.real(old))
        differs = (was.is_distinct_from(now) for was, now in zip(before, after, strict=True))
        query = sa.select(position, *figures.keys_of(new), *after, *before, old.c.known_from)
        query = query.select_from(new.outerjoin(old, replaces)).where(
            sa.or_(old.c.known_from.is_(None), *differs)
        )
    through = sa.bindparam("through", type_=sa.BigInteger)
    within = (
        [position == through]
        if resumed
        else [position > sa.bindparam("after", type_=sa.BigInteger), position <= through]
    )
    query = query.where(*within, *figures.wanted(rows, filtered, resumed))
    return query.order_by(position, *figures.keys_of(rows)).limit(sa.bindparam("most", type_=sa.Integer))

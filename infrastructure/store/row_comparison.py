"""Holds a projection table against the same table from a replay, and names the first row that differs."""

from collections.abc import Generator
from itertools import zip_longest
from typing import Any

import sqlalchemy as sa

from domain.values import VerificationFailed
from projections.bitemporal import Row
from projections.known_at import LATEST
from projections.log import PAGE

_FEW = 32
"""Rows in memory at once. Each may be a checkpoint of the whole market."""


def _written_after(table: sa.Table, after: int, through: int | None, on_postgresql: bool) -> sa.Subquery:
    """The rows that were added or ended after a position."""
    c = table.c
    if "known_to" not in c:
        return sa.select(table).where(c.position > after).subquery()
    # A closed range keeps PostgreSQL on the indexes of positions, and the limit keeps SQLite there.
    # On SQLite the range stays open, since it would sort a position that is no number above any end.
    last = through or (LATEST if on_postgresql else None)

    def is_later(position: sa.ColumnElement[int]) -> sa.ColumnElement[bool]:
        return sa.and_(position > after, position <= last) if last else position > after

    begun = sa.select(table).where(is_later(c.known_from))
    ended = sa.select(table).where(is_later(c.known_to), c.known_from + sa.literal_column("0") <= after)
    return sa.union_all(begun, ended).limit(LATEST).subquery()


def _query(table: sa.Table, connection: sa.Connection, after: int, through: int | None) -> sa.Select[Any]:
    """In one order on both databases, and as they stood at `through`."""
    on_postgresql = connection.dialect.name == "postgresql"
    c = (_written_after(table, after, through, on_postgresql) if after else table).c
    columns: list[sa.ColumnElement[Any]] = list(c)
    if through is not None and "known_to" in c:
        columns = [sa.case((each <= through, each)) if each is c.known_to else each for each in columns]
    query = sa.select(*columns)
    if through is not None:
        query = query.where(c["known_from" if "known_from" in c else "position"] <= through)
    keys = (c[column.name] for column in table.primary_key)
    key = [k.collate("C") if on_postgresql and isinstance(k.type, sa.String) else k for k in keys]
    return query.order_by(*key)


def _rows(connection: sa.Connection, query: sa.Select[Any]) -> Generator[Row, None, None]:
    with connection.execute(query.execution_options(yield_per=PAGE)) as result:
        yield from map(tuple, result)


def _stored_alike(ledger: sa.Connection, scratch: sa.Connection, query: sa.Select[Any]) -> int | None:
    """The number of rows, if the driver gives the same for both. That saves converting their cells."""
    count = 0
    with ledger.execute(query) as stored, scratch.execute(query) as replayed:
        while (page := stored.cursor.fetchmany(_FEW)) == replayed.cursor.fetchmany(_FEW):
            if not page:
                return count
            count += len(page)
    return None


def compare(
    table: sa.Table, connection: sa.Connection, scratch: sa.Connection, after: int, through: int | None
) -> int:
    """Returns how many rows were compared."""
    query = _query(table, scratch, after, through)
    if connection.dialect.name == scratch.dialect.name and (
        alike := _stored_alike(connection, scratch, query)
    ):
        return alike
    stored, replayed = _rows(connection, _query(table, connection, after, through)), _rows(scratch, query)
    count = 0
    try:
        for found, expected in zip_longest(stored, replayed):
            if found != expected:
                raise _differs(table, _fault(table, found, expected))
            count += 1
    except (ValueError, TypeError) as error:  # SQLite takes a value of any type in any column.
        raise _differs(table, f"the row after the first {count:,} cannot be read ({error})") from None
    finally:
        stored.close()
        replayed.close()
    return count


def _differs(table: sa.Table, fault: str) -> VerificationFailed:
    return VerificationFailed(
        f"The table {table.name} differs from a replay of the log: {fault}. The chain holds, so "
        "`indexledger rebuild` mends it."
    )


def _fault(table: sa.Table, found: Row | None, expected: Row | None) -> str:
    names = table.c.keys()
    places = [names.index(column.name) for column in table.primary_key]
    ours, theirs = ([row[at] for at in places] if row else [] for row in (found, expected))

    def row(key: list[object]) -> str:
        return f"the row ({', '.join(f'{names[at]} {v}' for at, v in zip(places, key, strict=True))})"

    if found and expected and ours == theirs:
        name, was, due = next(
            cells for cells in zip(names, found, expected, strict=True) if cells[1] != cells[2]
        )
        return f"{row(ours)} has {name} {_shown(was)}, and not {_shown(due)}"
    if ours and (not theirs or ours < theirs):
        return f"{row(ours)} should not be there"
    return f"{row(theirs)} is missing"


def _shown(value: object) -> str:
    return "empty" if value is None else f'"{str(value)[:80]}{"..." * (len(str(value)) > 80)}"'

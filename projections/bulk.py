"""Many rows at a time, in the driver's own types: several times faster than through SQLAlchemy's."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import Any

import sqlalchemy as sa

Row = tuple[Any, ...]
_ROWS_AT_ONCE = 32
"""The widest table then needs under 999 parameters, which every SQLite allows."""


def as_stored(
    connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Sequence[Row]
) -> Sequence[Row]:
    """The rows as `fetch` gives them and as `insert` takes them. On SQLite, a date is text."""
    if connection.dialect.name == "postgresql" or not rows:
        return rows
    cells: list[Iterable[Any]] = list(zip(*rows, strict=True))
    for at, column in enumerate(columns):
        if isinstance(table.c[column].type, sa.Date):
            spelled = {day: day and date.isoformat(day) for day in set(cells[at])}
            cells[at] = map(spelled.__getitem__, cells[at])
    return list(zip(*cells, strict=True))


def fetch(
    connection: sa.Connection, query: sa.Select[Any], asked: Mapping[str, object] | None = None
) -> list[Row]:
    with connection.execute(query, asked) as result:
        return list(result.cursor.fetchall())


def insert(connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Sequence[Row]) -> None:
    if not rows:
        return
    if connection.dialect.name == "postgresql":
        cursor: Any = connection.connection.cursor()
        with cursor, cursor.copy(f"COPY {table.name} ({_quoted(columns)}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
    else:
        _insert_on_sqlite(connection, table, columns, rows)


def _insert_on_sqlite(
    connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Sequence[Row]
) -> None:
    """The driver is slow to bind None, and to run a statement. So it gets few of either."""
    given, cells = list(columns), list(chain.from_iterable(rows))
    assert len(cells) == len(rows) * len(given), "every row has a cell for each column"
    for at in reversed(range(len(columns))):
        if cells[at] is None and cells[at :: len(given)].count(None) == len(rows):
            del cells[at :: len(given)], given[at]
    # OR FAIL saves a journal for each statement. The transaction is given up anyway.
    into, marks = f"INSERT OR FAIL INTO {table.name} ({_quoted(given)}) VALUES", ", ".join("?" * len(given))
    start = 0
    for at_once in (_ROWS_AT_ONCE, 1):
        size = at_once * len(given)
        if parts := [tuple(cells[at : at + size]) for at in range(start, len(cells) - size + 1, size)]:
            connection.exec_driver_sql(f"{into} {', '.join([f'({marks})'] * at_once)}", parts)
            start += size * len(parts)


def _quoted(columns: Iterable[str]) -> str:
    return ", ".join(f'"{column}"' for column in columns)


def append(connection: sa.Connection, table: sa.Table, rows: Sequence[Row]) -> None:
    """Insert whole rows, given in Python's types."""
    columns = table.c.keys()
    insert(connection, table, columns, as_stored(connection, table, columns, rows))


def update(
    connection: sa.Connection, table: sa.Table, column: str, key: Sequence[str], rows: Sequence[Row]
) -> None:
    """Each of `rows` is a value for `column`, and then the key of the row that gets it."""
    if not rows:
        return
    if connection.dialect.name != "postgresql":
        same_row = " AND ".join(f'"{name}" = ?' for name in key)
        connection.exec_driver_sql(f"UPDATE {table.name} SET {column} = ? WHERE {same_row}", rows)
        return
    # One statement, since one for each row would be planned anew each time: none is prepared.
    names = (column, *key)
    kinds = (table.c[name].type.compile(connection.dialect) for name in names)
    arrays, given = ", ".join(f"%b::{kind}[]" for kind in kinds), ", ".join(f'"{name}"' for name in names)
    same_row = " AND ".join(f't."{name}" = g."{name}"' for name in key)
    connection.exec_driver_sql(
        f"UPDATE {table.name} t SET {column} = g.{column} FROM unnest({arrays}) g({given}) WHERE {same_row}",
        tuple(map(list, zip(*rows, strict=True))),
    )

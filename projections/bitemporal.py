"""A table whose rows say between which log positions they were believed."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

metadata = sa.MetaData()

Row = tuple[Any, ...]
Columns = Mapping[str, type[TypeEngine[Any]]]


class Change(NamedTuple):
    """One key's values at two positions. None means that there was no such row."""

    key: Row
    before: Row | None
    after: Row | None


class Bitemporal:
    """A row is the key columns, then the value columns. Numbers are text: SQLite has no decimal type."""

    def __init__(self, name: str, key: Columns, values: Columns, wide: bool = False) -> None:
        """SQLite keeps the rows in the order of their keys, unless they are `wide`: a kilobyte or more."""
        self.name, self.key, self.values = name, tuple(key), tuple(values)
        self.table = sa.Table(
            name,
            metadata,
            *(sa.Column(column, kind, primary_key=True, autoincrement=False) for column, kind in key.items()),
            *(sa.Column(column, kind) for column, kind in values.items()),
            sa.Column("known_from", sa.BigInteger, primary_key=True, autoincrement=False),
            sa.Column("known_to", sa.BigInteger),
            sqlite_with_rowid=wide,
        )
        self.c = self.table.c
        self.columns = [self.c[column] for column in (*key, *values)]
        # The feed pages through one command's rows by their keys.
        sa.Index(f"{name}_begun", self.c.known_from, *self.columns[: len(key)])
        # As plain DDL, since `postgresql_where` would load that dialect at the start of every command.
        keys = ", ".join(f'"{column}"' for column in key)
        ended = f"CREATE INDEX {name}_ended ON {name} (known_to, {keys}) WHERE known_to IS NOT NULL"
        sa.event.listen(
            self.table, "after_create", lambda _, connection, **__: connection.exec_driver_sql(ended)
        )
        if "date" in self.key[1:]:
            sa.Index(f"{name}_by_date", self.c.date)

    def known_at(self, position: int | sa.BindParameter[Any]) -> sa.ColumnElement[bool]:
        # The sum keeps the planners off the index on known_from, which selects almost every row.
        begun = self.c.known_from + sa.literal_column("0") <= position
        return sa.and_(begun, sa.or_(self.c.known_to.is_(None), self.c.known_to > position))

    def select(self, position: int, *where: sa.ColumnElement[bool]) -> sa.Select[Any]:
        return sa.select(*self.columns).where(self.known_at(position), *where)

    def replace(
        self, connection: sa.Connection, rows: Iterable[Row], within: sa.ColumnElement[bool], position: int
    ) -> int:
        """Make `rows` the present belief `within` a range. Returns how many beliefs that ends."""
        size = len(self.key)
        current = sa.select(*self.columns, self.c.known_from).where(within, self.c.known_to.is_(None))
        believed = {row[:size]: row for row in map(tuple, connection.execute(current).all())}
        added = []
        for row in rows:
            if (old := believed.get(row[:size])) and old[:-1] == row:
                del believed[row[:size]]
            else:
                added.append((*row, position))
        if believed:
            names = (*self.key, "known_from")
            same_row = (self.c[name] == sa.bindparam(f"was_{name}") for name in names)
            connection.execute(
                self.table.update().where(*same_row).values(known_to=position),
                [
                    {f"was_{name}": value for name, value in zip(names, (*key, old[-1]), strict=True)}
                    for key, old in believed.items()
                ],
            )
        insert_rows(connection, self.table, (*self.key, *self.values, "known_from"), added)
        return len(believed)

    def changes(
        self, connection: sa.Connection, after: int, through: int, *where: sa.ColumnElement[bool]
    ) -> Iterator[Change]:
        """What differs between two positions, in the order of the keys."""
        size, c = len(self.key), self.c
        before, now = (
            {row[:size]: row[size:] for row in map(tuple, connection.execute(query))}
            for query in (
                self.select(after, c.known_to > after, c.known_to <= through, *where),
                self.select(through, c.known_from > after, c.known_from <= through, *where),
            )
        )
        for key in sorted(before.keys() | now.keys()):
            if before.get(key) != now.get(key):
                yield Change(key, before.get(key), now.get(key))


def insert_rows(
    connection: sa.Connection, table: sa.Table, columns: Sequence[str], rows: Sequence[Row]
) -> None:
    """Insert by each database's own fastest way, several times faster than a Core insert."""
    if not rows:
        return
    names = ", ".join(f'"{column}"' for column in columns)
    if connection.dialect.name == "postgresql":
        cursor: Any = connection.connection.cursor()
        with cursor, cursor.copy(f"COPY {table.name} ({names}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)
        return
    cells: list[Iterable[Any]] = list(zip(*rows, strict=True))
    for at, column in enumerate(columns):
        if isinstance(table.c[column].type, sa.Date):
            cells[at] = [day and date.isoformat(day) for day in cells[at]]
    marks = ", ".join("?" * len(columns))
    connection.exec_driver_sql(
        f"INSERT INTO {table.name} ({names}) VALUES ({marks})", list(zip(*cells, strict=True))
    )

"""A table whose rows say between which log positions they were believed."""

from collections.abc import Mapping, Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from projections import bulk

metadata = sa.MetaData()


@sa.event.listens_for(metadata, "after_create")
def _sort_by_bytes(_: object, connection: sa.Connection, tables: Sequence[sa.Table], **__: object) -> None:
    """As SQLite does. The order of rows, and so every cursor, must not follow a database's language."""
    for table in tables if connection.dialect.name == "postgresql" else ():
        texts = [column.name for column in table.c if isinstance(column.type, sa.Text)]
        if changes := ", ".join(f'ALTER "{name}" TYPE text COLLATE "C"' for name in texts):
            connection.exec_driver_sql(f"ALTER TABLE {table.name} {changes}")


Row = bulk.Row
Columns = Mapping[str, type[TypeEngine[Any]]]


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

    def index_the_present(self) -> None:
        """For a table that is replaced whole so often that few of its rows are still believed."""
        index = f'CREATE INDEX {self.name}_present ON {self.name} ("{self.key[0]}") WHERE known_to IS NULL'
        sa.event.listen(
            self.table, "after_create", lambda _, connection, **__: connection.exec_driver_sql(index)
        )

    def known_at(self, position: int | sa.BindParameter[Any]) -> sa.ColumnElement[bool]:
        # The sum keeps the planners off the index on known_from, which selects almost every row.
        begun = self.c.known_from + sa.literal_column("0") <= position
        return sa.and_(begun, sa.or_(self.c.known_to.is_(None), self.c.known_to > position))

    def select(self, position: int, *where: sa.ColumnElement[bool]) -> sa.Select[Any]:
        return sa.select(*self.columns).where(self.known_at(position), *where)

    def replace(
        self, connection: sa.Connection, rows: Sequence[Row], within: sa.ColumnElement[bool], position: int
    ) -> int:
        """Make `rows` the present belief `within` a range. Returns how many beliefs that ends."""
        added, ended = self.difference(connection, rows, within)
        self.end(connection, ended, position)
        self.begin(connection, added, position)
        return len(ended)

    def difference(
        self, connection: sa.Connection, rows: Sequence[Row], within: sa.ColumnElement[bool]
    ) -> tuple[Sequence[Row], list[Row]]:
        """What `replace` would `begin` and `end`. Nothing is written."""
        size, columns = len(self.key), (*self.key, *self.values)
        current = sa.select(*self.columns, self.c.known_from).where(within, self.c.known_to.is_(None))
        believed = {row[:size]: row for row in bulk.fetch(connection, current)}
        stored = bulk.as_stored(connection, self.table, columns, rows)
        if not believed:
            return stored, []
        added = []
        for row in stored:
            if (old := believed.get(row[:size])) and old[:-1] == row:
                del believed[row[:size]]
            else:
                added.append(row)
        return added, [(*key, old[-1]) for key, old in believed.items()]

    def end(self, connection: sa.Connection, ended: Sequence[Row], position: int) -> None:
        rows = [(position, *row) for row in ended]
        bulk.update(connection, self.table, "known_to", (*self.key, "known_from"), rows)

    def begin(self, connection: sa.Connection, added: Sequence[Row], position: int) -> None:
        rows = [(*row, position) for row in added]
        bulk.insert(connection, self.table, (*self.key, *self.values, "known_from"), rows)

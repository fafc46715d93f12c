"""Creates a ledger, and checks or upgrades the format of one that exists.

The log's tables change only through Alembic migrations. Projections are never migrated: when their
version differs, they are dropped and rebuilt from the log.
"""

from pathlib import Path
from threading import Lock
from typing import Any

import sqlalchemy as sa

from domain.values import StorageError
from infrastructure.store.cuts import refuse_if_cut
from infrastructure.store.database import Database
from infrastructure.store.grants import keeping_grants
from infrastructure.store.guards import mend_guards
from projections import tables
from projections.bitemporal import metadata
from projections.progress import Progress, no_progress
from projections.sql_views import attach_views, detach_views, mend_views

FORMAT = 2
"""The format of the log that this release writes. The migration that introduces one records it."""

_format = sa.table("ledger_format", sa.column("format", sa.Integer), sa.column("projections", sa.Integer))
IS_CURRENT = f"SELECT 1 FROM ledger_format WHERE format = {FORMAT} AND projections = {tables.VERSION}"
"""Every read asks, since a newer release may upgrade the ledger under a running server."""

_OURS = {"events", "event_hashes", "access_tokens", "signed_heads", *metadata.tables}


class Schema:
    def __init__(self, database: Database) -> None:
        self._database = database

    def _stored(self, connection: sa.Connection) -> tuple[int, int] | None:
        name = self._database.name
        found = set(sa.inspect(connection).get_table_names())
        if "ledger_format" not in found:
            if foreign := found if self._database.path else found & _OURS:
                raise StorageError(
                    f"{name} is not a ledger: it has tables of its own, such as {min(foreign)}."
                )
            return None
        format, projections = connection.execute(sa.select(_format)).one()
        if format > FORMAT or projections > tables.VERSION:
            raise StorageError(
                f"{name} was written by a newer release of indexledger (format {format}."
                f"{projections}; this one reads up to {FORMAT}.{tables.VERSION}). Upgrade to open it."
            )
        return format, projections

    def is_current(self, connection: sa.Connection) -> bool:
        """For a reader. False means that the ledger must be upgraded first."""
        if (stored := self._stored(connection)) is None:
            raise self._database.missing()
        return stored == (FORMAT, tables.VERSION)

    def exists(self, connection: sa.Connection) -> bool:
        return self._stored(connection) is not None

    def prepare(self, connection: sa.Connection, progress: Progress = no_progress) -> None:
        """For a writer, inside its transaction: a first command that is refused leaves no ledger behind."""
        if (stored := self._stored(connection)) == (FORMAT, tables.VERSION):
            return
        on_postgresql = not self._database.path
        if stored:
            refuse_if_cut(connection)
        elif on_postgresql:
            self._require_unicode(connection)
        if stored and on_postgresql:
            _turn_away_older_readers(connection)
        stored_format, projections = stored or (0, 0)
        with keeping_grants(connection):
            if stored_format < FORMAT:
                _migrate(connection)
            if projections < tables.VERSION:
                detach_views(connection)
                metadata.drop_all(connection)
                _rebuild(connection, progress)
                attach_views(connection)
        if stored and on_postgresql:
            _announce_format(connection)
        else:
            connection.execute(_format.update().values(projections=tables.VERSION))

    def _require_unicode(self, connection: sa.Connection) -> None:
        """SQL_ASCII converts nothing, and so keeps UTF-8 as it is given."""
        if (encoding := connection.scalar(sa.text("SHOW server_encoding"))) not in ("UTF8", "SQL_ASCII"):
            raise StorageError(
                f"The database {self._database.name} has the encoding {encoding}, which cannot hold every "
                "name. Make one with CREATE DATABASE ... ENCODING 'UTF8' TEMPLATE template0."
            )

    def rebuild(self, connection: sa.Connection, progress: Progress) -> None:
        from infrastructure.store.precalculating import ahead_of_rebuild
        from projections.projector import rebuild  # A look-up starts without the whole calculation.

        refuse_if_cut(connection)
        with keeping_grants(connection), ahead_of_rebuild(self._database, connection) as precalculated:
            if altered := _altered_tables(connection):
                detach_views(connection)
                metadata.drop_all(connection, altered)
            rebuild(connection, progress, precalculated)
            mend_views(connection)
        mend_guards(connection)


def _altered_tables(connection: sa.Connection) -> list[sa.Table]:
    """The projections that someone has given other columns."""
    inspector = sa.inspect(connection)
    there = [metadata.tables[name] for name in inspector.get_table_names() if name in metadata.tables]
    return [
        table
        for table in there
        if [column["name"] for column in inspector.get_columns(table.name)] != table.c.keys()
    ]


def _turn_away_older_readers(connection: sa.Connection) -> None:
    """Every release begins a read at this table. Reads at work finish first, and later ones wait."""
    connection.exec_driver_sql("LOCK TABLE ledger_format IN ACCESS EXCLUSIVE MODE")


def _announce_format(connection: sa.Connection) -> None:
    """A reader that waited has a snapshot from before the upgrade, in which the new tables are empty.

    It would miss an UPDATE here too, and answer from them. Every snapshot sees a frozen row.
    """
    connection.exec_driver_sql("TRUNCATE ledger_format")
    cursor: Any = connection.connection.cursor()
    with cursor, cursor.copy("COPY ledger_format (format, projections) FROM STDIN (FREEZE)") as copy:
        copy.write_row((FORMAT, tables.VERSION))


def _rebuild(connection: sa.Connection, progress: Progress) -> None:
    from projections.projector import rebuild  # A look-up starts without the whole calculation.

    rebuild(connection, progress)


def _migrate(connection: sa.Connection) -> None:
    from alembic import command, config  # Slow to import, and needed once in a ledger's life.

    settings = config.Config(attributes={"connection": connection})
    settings.set_main_option(
        "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
    )
    with _MIGRATING:
        command.upgrade(settings, "head")


_MIGRATING = Lock()
"""Alembic keeps its context in module globals."""

"""Connections to SQLite and PostgreSQL: snapshots for readers, and the write lock."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from domain.values import StorageError
from infrastructure.store.driver_errors import explain
from infrastructure.store.locations import database_url

_ADVISORY_LOCK = int.from_bytes(b"ixledger")
_POOL_SIZE = 16
_SQLSTATE = ord("C")
_UNKNOWN_OR_FORBIDDEN = b"42"
"""The class of SQLSTATE for a table that is not there, or may not be read."""


class MissingLedger(StorageError):
    """Nothing has been written here yet."""


def _begin_sqlite(connection: sa.Connection, query: str) -> int:
    """The number of rows. Every read runs this, and SQLAlchemy would double the cost of so little."""
    driver: Any = connection.connection.dbapi_connection
    driver.execute("BEGIN")
    try:
        return len(driver.execute(query).fetchall())
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
            raise
        return 0


class Database:
    def __init__(self, location: str, lock_timeout: float) -> None:
        self._url, self._lock_timeout = database_url(location), lock_timeout
        self.path = Path(self._url.database or "") if self._url.drivername == "sqlite" else None
        if self.path:
            self.name = location
            # Transactions are begun by hand, since the driver would not take the lock first.
            arguments = {"isolation_level": None, "timeout": lock_timeout, "check_same_thread": False}
            self.engine = sa.create_engine(
                self._url, connect_args=arguments, pool_size=_POOL_SIZE, max_overflow=40
            )
        else:
            shown = self._url.set(drivername="postgresql").difference_update_query(
                ["password", "sslpassword"]
            )
            self.name = shown.render_as_string(hide_password=True)
            arguments = {} if "connect_timeout" in self._url.query else {"connect_timeout": 10}
            self.engine = sa.create_engine(self._url, connect_args=arguments, pool_size=_POOL_SIZE)

    def close(self) -> None:
        self.engine.dispose()

    def missing(self) -> MissingLedger:
        return MissingLedger(
            f"There is no ledger at {self.name}. The first write creates one: try `indexledger import` or "
            "`indexledger demo`, or name another with --db."
        )

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One snapshot, which no writer can change or hold up."""
        with self.reading_if("SELECT 1") as connection:
            assert connection
            yield connection

    @contextmanager
    def reading_if(self, query: str) -> Iterator[sa.Connection | None]:
        """The same, or None if `query` finds no row or no table. Asking costs no round trip of its own."""
        if self.path and not self.path.exists():
            raise self.missing()
        first = f"BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; {query}"
        with self._connected(first) as (connection, rows):
            if self.path:
                rows = _begin_sqlite(connection, query)
            yield connection if rows else None
            if not self.path:  # After a rollback, psycopg would forget its prepared statements.
                self._send(connection, "COMMIT")

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """The write lock comes before any read, so that no two commands decide on the same state.

        Nothing is kept unless the caller commits.
        """
        with self._connected("BEGIN ISOLATION LEVEL READ COMMITTED") as (connection, _):
            if self.path:
                self._prepare_sqlite(connection)
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(
                    f"SET LOCAL lock_timeout = {max(1, int(self._lock_timeout * 1000))}"
                )
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_LOCK})")
            yield connection

    @contextmanager
    def apart(self) -> Iterator[sa.Connection]:
        """A connection to keep for long: it is in no transaction, and takes no room in the pool."""
        with self._connected("SELECT") as (connection, _):
            connection.execution_options(isolation_level="AUTOCOMMIT").detach()
            yield connection

    @contextmanager
    def _connected(self, first: str) -> Iterator[tuple[sa.Connection, int]]:
        """On PostgreSQL, with the number of rows of `first`, which also finds out a dropped connection."""
        with self._plain_errors():
            for _ in range(_POOL_SIZE + 1):
                with self.engine.connect() as connection:
                    if (rows := 0 if self.path else self._send(connection, first)) is not None:
                        yield connection, rows
                        return
                    connection.invalidate()
        raise StorageError(f"The database {self.name} cannot be reached: it drops every connection.")

    def _send(self, connection: sa.Connection, statements: str) -> int | None:
        """The number of rows, or None if the server has dropped the connection.

        It goes straight to libpq: a ping, the driver's own BEGIN and a SET would be three round trips.
        """
        driver: Any = connection.connection.dbapi_connection
        try:
            result = driver.pgconn.exec_(statements.encode())
        except self.engine.dialect.loaded_dbapi.Error:
            return None
        state = result.error_field(_SQLSTATE) or b""
        dropped = result.error_message and not state.startswith(_UNKNOWN_OR_FORBIDDEN)
        return None if dropped else int(result.ntuples)

    def _prepare_sqlite(self, connection: sa.Connection) -> None:
        deadline = time.monotonic() + self._lock_timeout
        while True:
            try:
                connection.exec_driver_sql("PRAGMA synchronous = FULL")
                connection.exec_driver_sql("PRAGMA cache_size = -32768")  # In KiB. A close outgrows 2 MiB.
                if not connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").scalar():
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            except sa.exc.OperationalError as error:
                # SQLite does not wait for its lock when it changes the journal mode.
                if "locked" not in str(error.orig) or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        driver_error = self.engine.dialect.loaded_dbapi.Error
        try:
            yield
        except sa.exc.TimeoutError:
            raise StorageError(f"Every connection to {self.name} is in use. Try again.") from None
        except (sa.exc.DBAPIError, driver_error) as error:
            cause = getattr(error, "orig", error)
            raise StorageError(explain(cause, self.name, self._url.password, self._lock_timeout)) from error

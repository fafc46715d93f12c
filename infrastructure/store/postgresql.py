"""Transactions on PostgreSQL. Each lock and setting ends with its own, so a pooler may share sessions."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from domain.values import StorageError
from infrastructure.store.poolers import prepare_where_safe
from projections.replicas import ReplicaBehind

POOL_SIZE = 16
REPLICA_SECONDS = 1.0
"""How long a commit is given to reach a replica that is connected, and then to be replayed there."""
_WRITE_LOCK, _COMMIT_LOCK = int.from_bytes(b"ixledger"), int.from_bytes(b"ixcommit")
_SQLSTATE, _SEVERITY = ord("C"), ord("V")
_UNKNOWN_OR_FORBIDDEN = b"42"
"""The class of SQLSTATE for a table that is not there, or may not be read."""
_REPLICATION = sa.text(
    "SELECT EXISTS (SELECT 1 FROM pg_stat_wal_receiver), "
    "pg_last_wal_receive_lsn() - '0/0', pg_last_wal_replay_lsn() - '0/0'"
)


class PostgreSQL:
    def __init__(self, url: sa.URL, lock_timeout: float) -> None:
        shown = url.set(drivername="postgresql").difference_update_query(["password", "sslpassword"])
        self.name = shown.render_as_string(hide_password=True)
        self._waiting = f"SET LOCAL lock_timeout = {max(1, int(lock_timeout * 1000))}"
        arguments: dict[str, object] = {"prepare_threshold": None, "client_encoding": "UTF8"}
        if "connect_timeout" not in url.query:
            arguments["connect_timeout"] = 10
        self.engine = sa.create_engine(url, connect_args=arguments, pool_size=POOL_SIZE)
        prepare_where_safe(self.engine, url)

    @contextmanager
    def reading(self, query: str) -> Iterator[tuple[sa.Connection, int]]:
        with self._connected(f"BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY; {query}") as begun:
            yield begun
            self._send(begun[0], "COMMIT")  # After a rollback, psycopg forgets any prepared statements.

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        with self._connected("BEGIN ISOLATION LEVEL READ COMMITTED") as (connection, _):
            connection.exec_driver_sql(self._waiting)
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            yield connection

    @contextmanager
    def apart(self) -> Iterator[sa.Connection]:
        with self._connected("SELECT") as (connection, _):
            connection.execution_options(isolation_level="AUTOCOMMIT").detach()
            yield connection

    def now(self, connection: sa.Connection) -> datetime:
        moment: datetime = connection.scalar(sa.text("SELECT clock_timestamp()"))
        return moment.astimezone(UTC)

    @contextmanager
    def committing(self, connection: sa.Connection) -> Iterator[None]:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_COMMIT_LOCK})")
        yield

    def settle(self, moment: datetime) -> None:
        with self._connected(f"BEGIN ISOLATION LEVEL READ COMMITTED; {self._waiting}") as (connection, _):
            asked = f"SELECT pg_is_in_recovery(), pg_advisory_xact_lock_shared({_COMMIT_LOCK})"
            if connection.exec_driver_sql(asked).scalar():
                self._catch_up(connection, moment)

    def _catch_up(self, connection: sa.Connection, moment: datetime) -> None:
        """A replica does not see the primary's locks, so it must show that it has all that was committed."""
        later = sa.text("SELECT recorded_at FROM commands ORDER BY position DESC LIMIT 1")
        last, age = connection.scalar(later), (self.now(connection) - moment).total_seconds()
        if age < 0 or (last and datetime.fromisoformat(last) > moment):
            return
        time.sleep(max(0, REPLICA_SECONDS - age))
        is_connected, received, replayed = connection.execute(_REPLICATION).one()
        deadline = time.monotonic() + REPLICA_SECONDS
        while not is_connected or received is None or replayed < received:
            if not is_connected or time.monotonic() > deadline:
                raise ReplicaBehind(f"all that was known at {moment.isoformat()}")
            time.sleep(0.02)
            replayed = connection.execute(_REPLICATION).one()[2]

    @contextmanager
    def _connected(self, first: str) -> Iterator[tuple[sa.Connection, int]]:
        """With the number of rows of `first`, which also finds out a dropped connection."""
        for _ in range(POOL_SIZE + 1):
            with self.engine.connect() as connection:
                if (rows := self._send(connection, first)) is not None:
                    yield connection, rows
                    return
                connection.invalidate()
        raise StorageError(
            f"The database {self.name} cannot be reached: it drops every connection. "
            "A pooler does so if it is in statement mode, which allows no transaction."
        )

    def _send(self, connection: sa.Connection, statements: str) -> int | None:
        """The number of rows, or None if the server has dropped the connection.

        It goes straight to libpq: a ping, the driver's own BEGIN and a SET would be three round trips.
        """
        driver: Any = connection.connection.dbapi_connection
        psycopg: Any = self.engine.dialect.loaded_dbapi
        try:
            result = driver.pgconn.exec_(statements.encode())
        except psycopg.Error:
            return None
        state = result.error_field(_SQLSTATE) or b""
        if not result.error_message or state.startswith(_UNKNOWN_OR_FORBIDDEN):
            return int(result.ntuples)
        if driver.closed or result.error_field(_SEVERITY) != b"ERROR":
            return None
        raise psycopg.errors.error_from_result(result)

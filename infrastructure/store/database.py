"""Connections to SQLite and PostgreSQL: snapshots for readers, and the write lock."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime
from pathlib import Path
from weakref import WeakSet

import sqlalchemy as sa

from domain.values import StorageError
from infrastructure.store.driver_errors import explain
from infrastructure.store.locations import database_url
from infrastructure.store.postgresql import PostgreSQL
from infrastructure.store.sqlite import SQLite
from projections.log import HELD_BACK


class MissingLedger(StorageError):
    """Nothing has been written here yet."""


class Database:
    def __init__(self, location: str, lock_timeout: float) -> None:
        self._url, self._lock_timeout = database_url(location), lock_timeout
        self.path = Path(self._url.database or "") if self._url.drivername == "sqlite" else None
        self._kind = (
            SQLite(self._url, location, lock_timeout) if self.path else PostgreSQL(self._url, lock_timeout)
        )
        self.name, self.engine = self._kind.name, self._kind.engine
        _OPEN.add(self)

    @property
    def url(self) -> str:
        """With any password, so it is never to be shown."""
        return str(self.path or self._url.render_as_string(hide_password=False))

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
        with self._plain_errors(), self._kind.reading(query) as (connection, rows):
            yield connection if rows else None

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """The write lock comes before any read, so that no two commands decide on the same state.

        Nothing is kept unless the caller commits.
        """
        with self._plain_errors(), self._kind.writing() as connection:
            info = connection.info
            try:
                yield connection
            finally:
                info.pop(HELD_BACK, None)  # The connection goes back to the pool with its `info`.

    @contextmanager
    def apart(self) -> Iterator[sa.Connection]:
        """A connection to PostgreSQL to keep for long: in no transaction, and taking no room in the pool."""
        assert isinstance(self._kind, PostgreSQL)
        with self._plain_errors(), self._kind.apart() as connection:
            yield connection

    def now(self, connection: sa.Connection) -> datetime:
        """The ledger's clock: the server's on PostgreSQL, so that all its writers have the same."""
        return self._kind.now(connection)

    def committing(self, connection: sa.Connection) -> AbstractContextManager[None]:
        """A command reads its time of commit from the clock, and commits, inside this."""
        return self._kind.committing(connection)

    def settle(self, moment: datetime) -> None:
        """Returns once each command with a time through `moment` can be read, so that no answer changes."""
        with self._plain_errors():
            self._kind.settle(moment)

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


_OPEN: WeakSet[Database] = WeakSet()


def _before_a_fork() -> None:
    """A child would take SQLite's locks for its own, and hold none of them."""
    for database in list(_OPEN):
        if database.path:
            database.close()


def _in_the_child() -> None:
    """The connections stay the parent's: two processes on one socket read each other's answers."""
    for database in list(_OPEN):
        database.engine.dispose(close=False)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_a_fork, after_in_child=_in_the_child)

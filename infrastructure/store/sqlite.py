"""Transactions on a SQLite file, which may be read-only, a copy, or replaced while it is open."""

import os
import sqlite3
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from domain.values import StorageError
from infrastructure.store.sqlite_file import FileState, LedgerFile

_LOCKLESS = "lockless"
"""In a connection's `info`: no lock keeps a writer from changing the file under it."""


class SQLite:
    def __init__(self, url: sa.URL, name: str, lock_timeout: float) -> None:
        self.name, self._lock_timeout = name, lock_timeout
        self._file = LedgerFile(Path(url.database or ""))
        self._seen: FileState | None = None
        self.engine = sa.create_engine(url, pool_size=16, max_overflow=40)
        sa.event.listen(self.engine, "do_connect", self._connect)
        sa.event.listen(self.engine, "commit", self._refuse_if_replaced)

    def _connect(self, _dialect: object, record: Any, *_: object) -> sqlite3.Connection:
        state, (uri, lockless) = self._file.state(), self._file.way_in()
        # Transactions are begun by hand, since the driver would not take the lock first.
        driver = sqlite3.connect(
            uri, self._lock_timeout, isolation_level=None, check_same_thread=False, uri=True
        )
        record.info.update({"state": state or self._file.state(), "read_only": "?" in uri})
        record.info[_LOCKLESS] = lockless
        if lockless:  # It then keeps the index of a write-ahead log in memory, and makes no file for it.
            driver.execute("PRAGMA locking_mode = EXCLUSIVE")
        elif "?" not in uri:
            with suppress(sqlite3.Error):  # The transaction meets the same fault, and tells of it.
                # A copy may have lost its journal mode, without which a reader holds up every writer.
                if driver.execute("SELECT 1 FROM sqlite_master WHERE name = 'ledger_format'").fetchall():
                    driver.execute("PRAGMA journal_mode = WAL").fetchall()
        return driver

    @contextmanager
    def _connected(self) -> Iterator[sa.Connection]:
        """SQLite trusts its cache and its open file, so none is used once the file has changed."""
        state, seen = self._file.state(), self._seen
        if state != seen:
            self.engine.dispose()
            if seen and (state is None or state.inode != seen.inode) and self._file.log_size():
                raise StorageError(
                    f"{self.name} was replaced while in use, and {self._file.log.name} may still hold writes "
                    "to the old file. Stop every program that uses it, and put the new file in place "
                    "without the old one's -wal and -shm files."
                )
            self._seen = state
        with self.engine.connect() as connection:
            try:
                yield connection
            finally:
                if not connection.invalidated and connection.info["read_only"]:
                    is_torn = connection.info[_LOCKLESS] and connection.info["state"] != self._file.state()
                    connection.invalidate()  # The way in depends on whether a writer has the file open.
                    if is_torn:
                        raise StorageError(f"{self.name} was written while it was read. Try again.")

    @contextmanager
    def reading(self, query: str) -> Iterator[tuple[sa.Connection, int]]:
        with self._connected() as connection:
            # Every read runs this, and SQLAlchemy would double the cost of so little.
            driver: Any = connection.connection.dbapi_connection
            driver.execute("BEGIN")
            try:
                rows = len(driver.execute(query).fetchall())
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_ERROR:
                    raise
                rows = 0
            yield connection, rows

    @contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        if self._file.is_read_only():
            raise StorageError(f"{self.name} can only be read: you may not write to it, or in its folder.")
        with self._connected() as connection:
            self._prepare(connection)
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            driver: Any = connection.connection.dbapi_connection
            if not driver.in_transaction:
                self._refuse_if_replaced(connection)
                self._checkpoint(driver)

    def _prepare(self, connection: sa.Connection) -> None:
        deadline = time.monotonic() + self._lock_timeout
        while True:
            try:
                connection.exec_driver_sql("PRAGMA synchronous = FULL")
                connection.exec_driver_sql("PRAGMA cache_size = -32768")  # In KiB. A close outgrows 2 MiB.
                if not connection.exec_driver_sql("SELECT count(*) FROM sqlite_master").scalar():
                    connection.exec_driver_sql("PRAGMA page_size = 16384")  # A day's prices fill about one.
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                return
            except sa.exc.OperationalError as error:
                # SQLite does not wait for its lock when it changes the journal mode.
                if "locked" not in str(error.orig) or time.monotonic() > deadline:
                    raise
                time.sleep(0.02)

    def _refuse_if_replaced(self, connection: sa.Connection) -> None:
        state, opened = self._file.state(), connection.info["state"]
        if state is None or opened is None or state.inode != opened.inode:
            raise StorageError(
                f"{self.name} was replaced or removed during this command, which is therefore not "
                "recorded there. See with `indexledger head` what the file now holds, and try again."
            )

    def _checkpoint(self, driver: sqlite3.Connection) -> None:
        """Empty the write-ahead log, which SQLite would lay over any file that took this one's place."""
        driver.execute("PRAGMA busy_timeout = 0")  # If a reader is in the way, the next write does it.
        with suppress(sqlite3.Error):  # The command is safe in that log, even if the disk is now full.
            driver.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchall()
        driver.execute(f"PRAGMA busy_timeout = {int(self._lock_timeout * 1000)}")
        if (state := self._file.state()) and self._seen and state.inode == self._seen.inode:
            self._seen = state

    def now(self, connection: sa.Connection) -> datetime:
        return datetime.now(UTC)

    @contextmanager
    def committing(self, connection: sa.Connection) -> Iterator[None]:
        with self._commit_lock(shared=False):
            yield

    def settle(self, moment: datetime) -> None:
        with self._commit_lock(shared=True):
            pass

    @contextmanager
    def _commit_lock(self, shared: bool) -> Iterator[None]:
        """On the write-ahead log: closing either of SQLite's other files would drop its own locks there."""
        if sys.platform == "win32":
            yield
            return
        import fcntl

        try:
            log = os.open(self._file.log, os.O_RDONLY)
        except OSError:  # Without that log there is no writer.
            yield
            return
        try:
            deadline = time.monotonic() + self._lock_timeout
            while True:
                with suppress(BlockingIOError):
                    fcntl.flock(log, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
                    break
                if time.monotonic() > deadline + 1:
                    raise StorageError(f"Another command is stuck as it commits to {self.name}. Try again.")
                time.sleep(0.001)
            yield
        finally:
            fcntl.flock(log, fcntl.LOCK_UN)  # Closing would leave it with a child that was forked meanwhile.
            os.close(log)

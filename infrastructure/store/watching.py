"""Waits for the log to grow, whichever process writes it."""

import math
import time
from contextlib import ExitStack
from typing import Any, Self

import sqlalchemy as sa

from infrastructure.store.database import Database
from infrastructure.store.poolers import has_own_session
from projections.tables import commands

POLL_SECONDS = 0.025
_HEAD = sa.select(sa.func.max(commands.c.position))


class Watcher:
    """By LISTEN on PostgreSQL, where the event store notifies. SQLite, a replica and a pooler are polled."""

    def __init__(self, database: Database) -> None:
        self._database, self._open = database, ExitStack()
        self._connection: sa.Connection | None = None
        self._listener: Any = None

    def __enter__(self) -> Self:
        if self._database.path:
            return self
        with ExitStack() as opening:
            self._connection = connection = opening.enter_context(self._database.apart())
            driver: Any = connection.connection.dbapi_connection
            # A pooler would give the notices to its other clients.
            if has_own_session(driver) and not connection.scalar(sa.text("SELECT pg_is_in_recovery()")):
                connection.exec_driver_sql("LISTEN events")
                self._listener = driver
            self._open = opening.pop_all()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._open.__exit__(*exception)

    def _head(self) -> int:
        if self._connection:
            return self._connection.scalar(_HEAD) or 0
        with self._database.reading() as connection:  # Anew each time, since the file may be replaced.
            return connection.scalar(_HEAD) or 0

    def wait_past(self, position: int, seconds: float | None) -> int:
        """The last position, as soon as it is beyond `position` or else after `seconds`."""
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        while (head := self._head()) <= position:
            if not (left := deadline - time.monotonic()) > 0:
                break
            if self._listener:
                # Bounded, since some releases of the driver drop a notice that comes during the query above.
                list(self._listener.notifies(timeout=min(left, 1), stop_after=1))
            else:
                time.sleep(min(left, POLL_SECONDS))
        return head

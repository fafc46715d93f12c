"""Waits for the log to grow, whichever process writes it."""

import math
import time
from contextlib import ExitStack
from typing import Any, Self

import sqlalchemy as sa

from infrastructure.store.database import Database
from projections.tables import commands

POLL_SECONDS = 0.025
_HEAD = sa.select(sa.func.max(commands.c.position))


class Watcher:
    """By LISTEN on PostgreSQL, where the event store notifies. SQLite and a read replica are polled."""

    def __init__(self, database: Database) -> None:
        self._database, self._open = database, ExitStack()

    def __enter__(self) -> Self:
        with ExitStack() as opening:
            self._connection = connection = opening.enter_context(self._database.apart())
            self._listening = not (
                self._database.path or connection.scalar(sa.text("SELECT pg_is_in_recovery()"))
            )
            if self._listening:
                connection.exec_driver_sql("LISTEN events")
            self._open = opening.pop_all()
        return self

    def __exit__(self, *exception: Any) -> None:
        self._open.__exit__(*exception)

    def wait_past(self, position: int, seconds: float | None) -> int:
        """The last position, as soon as it is beyond `position` or else after `seconds`."""
        deadline = time.monotonic() + (math.inf if seconds is None else seconds)
        while (head := self._connection.scalar(_HEAD) or 0) <= position:
            if not (left := deadline - time.monotonic()) > 0:
                break
            if self._listening:
                driver: Any = self._connection.connection.dbapi_connection
                # Bounded, since some releases of the driver drop a notice that comes during the query above.
                list(driver.notifies(timeout=min(left, 1), stop_after=1))
            else:
                time.sleep(min(left, POLL_SECONDS))
        return head

"""What lives in a PostgreSQL session is used only if no pooler shares that session out."""

import secrets
from typing import Any

import sqlalchemy as sa

from domain.values import StorageError

_USUAL_THRESHOLD = "5"


def has_own_session(driver: Any) -> bool:
    """A pooler greets its client with a process id of its own making, since the server's will change."""
    result = driver.pgconn.exec_(b"SELECT pg_backend_pid()")
    return bool(result.ntuples == 1 and int(result.get_value(0, 0)) == driver.pgconn.backend_pid)


def prepare_where_safe(engine: sa.Engine, url: sa.URL) -> None:
    """Prepared statements make a look-up a quarter to a half quicker. The URL may overrule the choice."""
    given = url.query.get("prepare_threshold")
    if (threshold := str(given or _USUAL_THRESHOLD)).lower() == "none":
        return
    if not threshold.isdecimal():
        raise StorageError("prepare_threshold in the database URL must be None or a whole number.")

    @sa.event.listens_for(engine, "connect")
    def choose(driver: Any, _: object) -> None:
        # The driver numbers them from 0 on every connection, so in a shared session one client would run
        # another's. From a random number, even a pooler that goes unnoticed can give no wrong answer.
        names = getattr(driver, "_prepared", None)
        if names is not None and hasattr(names, "_prepared_idx") and (given or has_own_session(driver)):
            names._prepared_idx = secrets.randbits(96)
            driver.prepare_threshold = int(threshold)

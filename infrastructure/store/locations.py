"""Where a ledger is: a SQLite file or a PostgreSQL URL. No message here may show a password."""

import re
from pathlib import Path

import sqlalchemy as sa

from domain.values import StorageError

_UNREADABLE = "The database URL cannot be read. It looks like postgresql://user@host/name."


def database_url(location: str) -> sa.URL:
    if "://" not in location:
        if re.search(r"^postgres(ql)?:|\bpassword\s*=|:[^/\\]*@[^/]+/", location):  # A path would be shown.
            raise StorageError(_UNREADABLE)
        return sa.URL.create("sqlite", database=str(Path(location).expanduser().absolute()))
    try:
        url = sa.make_url(location)
    except (sa.exc.ArgumentError, ValueError):
        raise StorageError(_UNREADABLE) from None
    if url.get_backend_name() in ("postgresql", "postgres"):
        if "@" in f"{url.host}{url.database}" or (url.password and location.count("@") > 1):
            # The rest of a password would show as the host or the name.
            raise StorageError("The database URL has more than one @. In a password, write it as %40.")
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return database_url(url.database)
    raise StorageError(f'A ledger is a SQLite file or a postgresql:// URL, and not "{url.drivername}://".')

"""Projection tables that are thrown away."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import sqlalchemy as sa

from projections import tables
from projections.bitemporal import metadata


@contextmanager
def scratch_tables() -> Iterator[sa.Connection]:
    """A SQLite file whatever the ledger is on, so that a replay needs only the right to read."""
    with TemporaryDirectory(prefix="indexledger-") as folder:
        url = sa.URL.create("sqlite", database=str(Path(folder, "replay.db")))
        with sa.create_engine(url, poolclass=sa.NullPool).connect() as connection:
            for setting in (
                "page_size = 16384",
                "cache_size = -16384",
                "journal_mode = OFF",
                "synchronous = OFF",
            ):
                connection.exec_driver_sql(f"PRAGMA {setting}")
            metadata.create_all(connection)
            for table in tables.CALCULATED:  # Only the feed needs these.
                connection.exec_driver_sql(f"DROP INDEX {table.name}_begun")
            yield connection

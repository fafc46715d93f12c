"""Rows that wait for their command's last position, from which they will be believed."""

import pickle
import weakref
from collections import Counter
from collections.abc import Sequence
from tempfile import SpooledTemporaryFile

import sqlalchemy as sa

from projections.bitemporal import Bitemporal, Row

IN_MEMORY = 16 * 2**20
"""Bytes. More than that waits in a nameless file, which only this process can read or write."""


class Unwritten:
    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._waiting: list[tuple[Bitemporal, Sequence[Row] | None]] = []
        """A close's rows end no belief and come in batches, so they are kept here. None is in the spool."""
        self._spool = SpooledTemporaryFile(IN_MEMORY)  # noqa: SIM115
        self._close = weakref.finalize(self, self._spool.close)  # A refused command never writes.

    def replace(self, table: Bitemporal, rows: Sequence[Row], within: sa.ColumnElement[bool]) -> None:
        """As `Bitemporal.replace`, for ranges that do not overlap."""
        added, ended = table.difference(self._connection, rows, within)
        self._waiting.append((table, None if ended else added))
        if ended:
            pickle.dump((added, ended), self._spool, pickle.HIGHEST_PROTOCOL)

    def write(self, position: int) -> Counter[Bitemporal]:
        """Returns how many beliefs that ends in each table."""
        counts = Counter[Bitemporal]()
        self._spool.seek(0)
        for table, new in self._waiting:
            added, ended = pickle.load(self._spool) if new is None else (new, ())
            table.end(self._connection, ended, position)
            table.begin(self._connection, added, position)
            counts[table] += len(ended)
        self._close()
        return counts

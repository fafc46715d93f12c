"""Reads table files as people save them, and writes results as CSV, JSON or a workbook.

`open_table` is the way in. It checks a whole file before it returns, so a `Table` that exists can be read.
"""

from typing import TYPE_CHECKING

from infrastructure.files.reader.folders import table_files
from infrastructure.files.reader.layout import CellKind, Chunk, Layout, ReadOptions, Table, Upload

if TYPE_CHECKING:
    from infrastructure.files.reader.reading import open_table
else:

    def __getattr__(name):
        # Every query imports this package to write its result, and should not wait for the reader to load.
        if name != "open_table":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from infrastructure.files.reader.reading import open_table

        return open_table


__all__ = ["CellKind", "Chunk", "Layout", "ReadOptions", "Table", "Upload", "open_table", "table_files"]

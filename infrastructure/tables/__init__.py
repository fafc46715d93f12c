"""Reads table files as people save them, and writes results as CSV, JSON or a workbook.

`open_table` is the way in. It checks a whole file before it returns, so a `Table` that exists can be read.
"""

from infrastructure.tables.folders import table_files
from infrastructure.tables.layout import CellKind, Chunk, Layout, ReadOptions, Table, Upload
from infrastructure.tables.reading import open_table

__all__ = ["CellKind", "Chunk", "Layout", "ReadOptions", "Table", "Upload", "open_table", "table_files"]

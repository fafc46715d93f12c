"""Opens a table file."""

import csv
import hashlib
import io
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

from domain.errors import Refusal
from infrastructure.tables.layout import Chunk, Layout, ReadOptions, Table, Upload

NO_OPTIONS = ReadOptions()


def open_table(source: Path | Upload, layouts: Sequence[Layout], options: ReadOptions = NO_OPTIONS) -> Table:
    content = source.content if isinstance(source, Upload) else source.read_bytes()

    def records() -> Iterator[list[str]]:
        return csv.reader(io.TextIOWrapper(io.BytesIO(content), "utf-8-sig", newline=""))

    header = next(records(), [])
    fitting = [layout for layout in layouts if layout.required <= set(header)]
    if not fitting:
        raise Refusal(f"{source.name}: the header fits no kind of file.")
    layout = max(fitting, key=lambda layout: len(set(header) & set(layout.columns)))

    def chunks() -> Iterator[Chunk]:
        rows = ((number, row) for number, row in enumerate(records(), 1) if number > 1 and row)
        while batch := list(islice(rows, 20_000)):
            cells = {n: [row[i] for _, row in batch] for i, n in enumerate(header) if n in layout.columns}
            yield Chunk([number for number, _ in batch], cells)

    return Table(source.name, hashlib.sha256(content).hexdigest(), layout, chunks)

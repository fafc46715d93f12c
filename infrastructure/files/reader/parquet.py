"""Reads Parquet, and through it any Arrow table. It needs the extra `frames`."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from importlib import import_module
from typing import Any

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.grid import Batch, Record, Stored
from infrastructure.files.reader.layout import Upload
from infrastructure.files.reader.snapshot import Snapshot

CELLS_READ_AT_ONCE = 50_000
UNNAMED_INDEX = "__index_level_0__"


def as_upload(table: Any, name: str = "a data frame") -> Upload:
    """An Arrow table, or anything that gives one, as a file that is read and hashed like any other."""
    arrow, parquet = _libraries(name)
    packed = io.BytesIO()
    parquet.write_table(arrow.table(table), packed)
    return Upload(name, packed.getvalue())


def _libraries(name: str) -> tuple[Any, Any]:
    try:
        return import_module("pyarrow"), import_module("pyarrow.parquet")
    except ImportError:
        raise Refusal(
            f"{name}: Parquet and data frames need pyarrow. Run: pip install 'indexledger[frames]'"
        ) from None


@dataclass(frozen=True)
class ParquetGrid:
    """Rows are numbered as if it were saved as CSV, with the header as the first."""

    snapshot: Snapshot
    columns: dict[str, str]
    """The heading of each column that is read."""
    delimiter: None = None

    def head(self) -> list[Record]:
        first = next(self._batches(limits.ROWS_SEARCHED_FOR_HEADER), Batch([], []))
        rows = (Record(row, cells) for row, *cells in zip(first.rows, *first.columns, strict=True))
        return [Record(1, list(self.columns.values())), *rows]

    def batches(self, header: Record, after_row: int) -> Iterator[Batch]:
        for batch in self._batches(max(1, CELLS_READ_AT_ONCE // len(self.columns))):
            is_whole = batch.rows[0] > after_row
            yield (
                batch if is_whole else batch.only([n for n, row in enumerate(batch.rows) if row > after_row])
            )

    def _batches(self, size: int) -> Iterator[Batch]:
        (arrow, parquet), row = _libraries(self.snapshot.name), 2
        try:
            for batch in parquet.ParquetFile(self.snapshot.open()).iter_batches(size):
                columns = [_spelled(arrow, batch.column(name)) for name in self.columns]
                yield Batch(list(range(row, row + batch.num_rows)), columns)
                row += batch.num_rows
        except (arrow.ArrowException, OSError, ValueError, OverflowError):
            raise _damaged(self.snapshot) from None


def parquet_grid(snapshot: Snapshot) -> ParquetGrid:
    arrow, parquet = _libraries(snapshot.name)
    try:
        file = parquet.ParquetFile(snapshot.open())
        fields = list(file.schema_arrow)
    except (arrow.ArrowException, OSError):
        raise _damaged(snapshot) from None
    if file.metadata.num_rows > limits.MOST_ROWS:
        raise Refusal(f"{snapshot.name}: it has more than the limit of {limits.MOST_ROWS:,} rows. Split it.")
    columns = {field.name: field.name for field in fields if field.name != UNNAMED_INDEX}
    if not fields or len({field.name for field in fields}) < len(fields):
        raise Refusal(f"{snapshot.name}: it has no columns, or two with one name. Save it again.")
    # pandas saves its index last, and a table of dates by tickers has its dates there.
    for field in fields:
        if field is fields[-1] and arrow.types.is_temporal(field.type):
            columns = {field.name: "date" if field.name == UNNAMED_INDEX else field.name} | columns
    return ParquetGrid(snapshot, columns)


def _damaged(snapshot: Snapshot) -> Refusal:
    return Refusal(f"{snapshot.name}: it is a damaged Parquet file. Save the table again.")


def _spelled(arrow: Any, column: Any) -> list[str]:
    if arrow.types.is_floating(column.type):
        # Arrow gives the shortest text that is the same float, which for 32 bits Python cannot.
        return list(map(_float, column.cast(arrow.string()).to_pylist()))
    values = column.to_pylist()
    spelled = {value: _spell(value) for value in set(values)} if not column.type.num_fields else None
    return list(map(spelled.__getitem__ if spelled else str, values))


def _float(text: str | None) -> str:
    if text is None or text == "nan":
        return ""
    if len(text) > 16:  # Past 15 digits lies the noise of binary arithmetic.
        text = f"{float(text):.15g}"
    text = format(Decimal(text), "f") if "e" in text else text
    return Stored(text) if "." in text else text


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        return Stored(format(value, "f"))
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)

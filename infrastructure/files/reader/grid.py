"""Rows and columns of raw cells, whether they come from a text file or from a sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol


class Stored(str):
    """A number that a workbook stores as a number. Its point is a decimal point, whatever the column does."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = str.__hash__


class Record(NamedTuple):
    row: int
    cells: list[str]


class RowFault(NamedTuple):
    row: int
    message: str


@dataclass
class Batch:
    """Rows of equal width, in columns, and the faults of those that could not be lined up."""

    rows: list[int]
    columns: list[list[str]]
    faults: list[RowFault] = field(default_factory=list)
    strays: dict[int, str] = field(default_factory=dict)
    """The text of each row that has such a fault."""

    @classmethod
    def of(cls, records: list[Record], width: int, faults: list[RowFault]) -> "Batch":
        columns = [[record.cells[place] for record in records] for place in range(width)]
        return cls([record.row for record in records], columns, faults)

    def only(self, places: list[int]) -> "Batch":
        columns = [[column[place] for place in places] for column in self.columns]
        return Batch([self.rows[place] for place in places], columns, self.faults, self.strays)


class Grid(Protocol):
    @property
    def delimiter(self) -> str | None:
        """None for a sheet."""

    def head(self) -> list[Record]:
        """The first rows that are not empty. The header is among them."""

    def batches(self, header: Record, after_row: int) -> Iterator[Batch]: ...


def is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()

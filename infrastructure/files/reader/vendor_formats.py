"""What can be seen of a file before it is read, and what is known of each vendor's export."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from infrastructure.files.reader.grid import Record
from infrastructure.files.reader.layout import AdjustedFor, Layout, ReadOptions
from infrastructure.files.reader.synonyms import key, keys

SPLITS: tuple[AdjustedFor, ...] = ("splits",)
SPLITS_AND_DIVIDENDS: tuple[AdjustedFor, ...] = ("splits", "dividends")
NOT_GIVEN = frozenset(
    {"-", "--", ".", "null", "NULL", "None", "NaN", "nan", "NA", "N/A", "n/a", "n.a.", "N.A.", "#I/T"}
    | {"#N/A", "#NA", "#N/A N/A", "#N/A N.A.", "#N/A Field Not Applicable", "#N/A Invalid Security"}
)
"""How vendors write an empty cell. `#N/A Requesting Data...` is not among them: that value is yet to come."""


@dataclass(frozen=True)
class RowFilter:
    headers: str
    keeps: Callable[[str], bool]
    left_out: str


@dataclass(frozen=True)
class Export:
    vendor: str
    columns: Mapping[str, str]
    """For each of our columns, the headers that the vendor has used for it."""
    unused: str = ""
    security: str | None = None
    date_order: str | None = None
    not_given: frozenset[str] = frozenset()
    filters: tuple[RowFilter, ...] = ()
    rows_of_preamble: int = 0
    notices: list[str] = field(default_factory=list)
    adjusted_for: tuple[AdjustedFor, ...] = ()
    spellings: Mapping[str, str] = field(default_factory=dict)
    """For a ticker that has lost the vendor's suffix, the name with it."""
    constants: Mapping[str, str] = field(default_factory=dict)
    """What every row has in a column that the file lacks."""


@dataclass(frozen=True)
class FileHead:
    file: str
    above: list[Record]
    header: list[str]
    below: list[Record]
    layout: Layout
    options: ReadOptions

    def has(self, headers: str) -> bool:
        return not set(keys(headers)).isdisjoint(map(key, self.header))

    def has_all(self, headers: str) -> bool:
        return set(keys(headers)) <= set(map(key, self.header))

    def cells(self, place: int) -> list[str]:
        """A column's filled cells, in the first rows."""
        found = (record.cells[place].strip() for record in self.below if place < len(record.cells))
        return list(filter(None, found))

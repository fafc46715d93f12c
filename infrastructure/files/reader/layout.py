"""What a caller asks of the table reader, and what it gets back."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from domain.values import OSLO, Exchange, Refusal
from infrastructure.files.reader import limits

AdjustedFor = Literal["splits", "dividends"]
CellKind = Literal["text", "keyword", "date", "time", "number", "fraction", "boolean"]


@dataclass(frozen=True)
class Layout:
    """A kind of file. It is recognised by having every `required` column."""

    name: str
    columns: Mapping[str, CellKind]
    required: frozenset[str]
    footer: bool = False
    """Totals and remarks below the last row of data are left out."""


class FitsNoLayout(Refusal):
    """The file's header is that of none of the layouts that were asked for."""


class SeveralIndices(Refusal):
    """The file has the levels of several indices, and nothing says which to read."""


@dataclass(frozen=True)
class Upload:
    """A file that is not on disk: standard input, or the body of a request."""

    name: str
    content: bytes


@dataclass(frozen=True)
class ReadOptions:
    """What a user can say to settle an ambiguous or unusual file."""

    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    security: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """Our column name for each header that is not recognised: `{"last": "Close"}`."""
    market: Exchange = OSLO
    """The ledger fills this in. It says on which day a time falls, and which currency is its own."""


@dataclass(frozen=True)
class Chunk:
    """Some rows, in columns.

    Cells are canonical: ISO dates and times, plain decimals with a point and no exponent, `true` or
    `false`, keywords in lower case, and the empty string for "not given".
    """

    rows: list[int]
    cells: dict[str, list[str]]


class UnreadableRow(NamedTuple):
    row: int
    cause: str
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    name: str
    sha256: str
    layout: Layout
    pieces: Callable[[], Iterator[Chunk]]
    """The rows in chunks as small as they are read, which is the quickest."""
    notices: tuple[str, ...] = ()
    vendor: str | None = None
    """Whose export this is, when it is not in one of our own layouts."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The file's heading for each column that is read."""
    adjusted_for: tuple[AdjustedFor, ...] = ()
    spellings: Mapping[str, str] = field(default_factory=dict)
    """For a ticker that has lost a vendor's suffix, the name with it."""
    unreadable: tuple[UnreadableRow, ...] = ()
    """The rows that are left out, if the caller asked for that."""
    names_beside: Callable[[Collection[str]], Mapping[str, str]] = lambda securities: {}
    """The ticker or name that the file has beside each of some ISINs. It reads the file again."""

    def chunks(self) -> Iterator[Chunk]:
        """The rows in few and large chunks."""
        chunk = Chunk([], {})
        for piece in self.pieces():
            if chunk.rows and len(chunk.rows) + len(piece.rows) > limits.ROWS_IN_CHUNK:
                yield chunk
                chunk = Chunk([], {})
            chunk.rows.extend(piece.rows)
            for name, cells in piece.cells.items():
                chunk.cells.setdefault(name, []).extend(cells)
        if chunk.rows:
            yield chunk

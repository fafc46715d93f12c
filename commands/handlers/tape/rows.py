"""Rows of a tape, checked and turned into messages. A file may hold millions, so none becomes a model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import repeat
from typing import Annotated, Any, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from commands.fields import Name, NotNegative, Positive, Text
from commands.handlers.prices.rows import PriceChunk
from domain.book import Book
from domain.trading_day.tape import Message, MessageType
from domain.values import Exchange, Faults, Refusal, SecurityId, Source, as_cell

_USES = {
    "trade": ({"security", "price", "volume"}, {"id"}),
    "cancel": ({"security", "id"}, {"price", "volume"}),
    "quote": ({"security"}, {"id", "bid", "ask"}),
    "clock": (set[str](), {"id"}),
}
"""The cells that each type needs, and those that it may have."""
_CELLS = ("security", "id", "price", "volume", "bid", "ask")


def _with_time_of_day(value: object) -> object:
    """Pydantic would read a bare date as midnight, and a number as seconds since 1970."""
    if not isinstance(value, datetime) and ":" not in str(value):
        raise ValueError("is not a date with a time of day. Write it as 2019-05-13T09:00:15")
    return value


class TapeMessage(BaseModel):
    """A trade, its cancellation, a quote, or a reading of the clock."""

    model_config = ConfigDict(frozen=True, extra="forbid", str_strip_whitespace=True, defer_build=True)

    time: Annotated[datetime, BeforeValidator(_with_time_of_day)] = Field(
        description="On the exchange's clock, unless it says otherwise."
    )
    type: MessageType
    security: Name | None = Field(default=None, description="A ticker or an ISIN.")
    id: Text | int | None = Field(default=None, description="A trade's id, by which it is cancelled.")
    price: Positive | None = None
    volume: Positive | None = None
    bid: NotNegative | None = None
    ask: NotNegative | None = None
    official: bool = Field(default=True, description="A trade that is not official counts in nothing.")
    automatic: bool = Field(default=True, description="Only automatically matched trades are in the VWAP.")


@dataclass(frozen=True)
class TapeTable:
    name: str | None
    source: Source | None
    chunks: Callable[[], Iterable[PriceChunk]]
    notices: tuple[str, ...] = ()

    @staticmethod
    def of(messages: Sequence[TapeMessage]) -> "TapeTable":
        cells = {
            column: [as_cell(getattr(each, column)) for each in messages]
            for column in TapeMessage.model_fields
        }
        return TapeTable(None, None, lambda: [(list(range(1, len(messages) + 1)), cells)] if messages else [])

    def place(self, row: int) -> str:
        return f"{self.name} row {row}" if self.name else f"message {row}"


class TapeRows:
    """Reads the chunks of one day's tape."""

    def __init__(self, book: Book, table: TapeTable, day: date) -> None:
        self._book, self._table, self._day = book, table, day
        self._securities: dict[str, SecurityId | None] = {"": None}
        self._faults = Faults()

    def messages(self, chunk: PriceChunk) -> list[Message]:
        rows, given = chunk
        cells = {column: given.get(column) or [""] * len(rows) for column in TapeMessage.model_fields}
        moments = [
            self._book.exchange.local(at) if at.tzinfo else at
            for at in map(datetime.fromisoformat, filter(None, cells["time"]))
        ]
        if len(moments) < len(rows) or set(map(datetime.date, moments)) != {self._day}:
            self._each(rows, cells["time"], self._check_time)
        shapes = list(zip(cells["type"], *(map(bool, cells[column]) for column in _CELLS), strict=True))
        self._each(rows, shapes, _check_shape)
        self._each(rows, cells["security"], self._find)
        numbers = [self._numbers(column, rows, cells[column]) for column in _CELLS[2:]]
        self._faults.refuse_if_any()
        columns: list[Iterable[Any]] = [
            map(datetime.time, moments),
            cells["type"],
            map(self._securities.__getitem__, cells["security"]),
            (id or None for id in cells["id"]),
            *numbers,
            *(map(str.__ne__, cells[column], repeat("false")) for column in ("official", "automatic")),
        ]
        return list(map(Message, *columns))

    def _each(self, rows: list[int], values: Sequence[Any], check: Callable[[Any], None]) -> None:
        """Checks each distinct value once, and names the first row that has it."""
        for value in dict.fromkeys(values):
            try:
                check(value)
            except Refusal as refusal:
                self._faults.add(str(refusal), self._table.place(rows[values.index(value)]))

    def _check_time(self, text: str) -> None:
        if not text:
            raise Refusal("time is empty, and must be given.")
        if self._book.exchange.local(datetime.fromisoformat(text)).date() != self._day:
            raise Refusal(f'time "{text}" is not on {self._day}. Give one day\'s tape at a time.')

    def _find(self, name: str) -> None:
        if name not in self._securities:
            self._securities[name] = self._book.directory.find(name.upper(), self._day).id

    def _numbers(self, column: str, rows: list[int], cells: list[str]) -> Iterable[Decimal | None]:
        numbers: dict[str, Decimal | None] = {"": None}

        def read(cell: str) -> None:
            if cell and (number := Decimal(cell)) > 0:
                numbers[cell] = number
            elif cell and (number < 0 or column in ("price", "volume")):
                raise Refusal(f'{column} "{cell}" must be above 0. To undo a trade, send a cancel.')
            else:
                numbers[cell] = None  # IM 3.3: an ask of 0 is no ask.

        self._each(rows, cells, read)
        return map(numbers.__getitem__, cells)


def _check_shape(shape: tuple[Any, ...]) -> None:
    kind, *filled = shape
    if kind not in _USES:
        raise Refusal(f'type "{kind}" is not one of {", ".join(get_args(MessageType))}.')
    needed, optional = _USES[kind]
    given = {column for column, has in zip(_CELLS, filled, strict=True) if has}
    if missing := sorted(needed - given):
        raise Refusal(f"a {kind} needs {' and '.join(missing)}. Fill it in.")
    if extra := sorted(given - needed - optional):
        raise Refusal(f"a {kind} takes no {' or '.join(extra)}. Leave it empty, or check the type.")


def day_of(table: TapeTable, chunk: PriceChunk, exchange: Exchange) -> date:
    rows, cells = chunk
    if not cells["time"][0]:
        raise Refusal(f"{table.place(rows[0])}: time is empty, and must be given.")
    return exchange.local(datetime.fromisoformat(cells["time"][0])).date()

"""Reads just what is needed of a stored day of prices. Making decimals is most of the cost of reading it."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import compress, count
from operator import gt, lt
from typing import Any, TypeVar, cast

import msgspec

from domain.envelope import Recorded, unreadable
from domain.trading_day.quotes import Activity, BidAndAsk, Column, Prices
from domain.values import SecurityId

Cells = TypeVar("Cells")
_DECIMALS = msgspec.json.Decoder(Column)
_TEXTS = msgspec.json.Decoder(tuple[str | None, ...])
_WHOLE = msgspec.json.Decoder(tuple[int | None, ...])
_FLOATS = msgspec.json.Decoder(tuple[float, ...])
_EMPTY = msgspec.Raw(b"[]")
_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_TOO_LONG = b"0" * 16
"""Floats keep the order of any decimals of up to fifteen digits, and are equal only where those are."""


class _Columns(msgspec.Struct):
    day: date
    securities: tuple[SecurityId, ...] = ()
    last: msgspec.Raw = _EMPTY
    bid: msgspec.Raw = _EMPTY
    ask: msgspec.Raw = _EMPTY
    vwap: msgspec.Raw = _EMPTY
    turnover: msgspec.Raw = _EMPTY
    trades: msgspec.Raw = _EMPTY


class _Event(msgspec.Struct):
    quotes: _Columns


class _SiftedPrices(Prices, frozen=True):
    outside: Sequence[BidAndAsk] = ()

    def contending(self) -> Iterable[BidAndAsk]:
        return self.outside


class _UnreadColumn(Sequence[Decimal | None]):
    """It stands in for a column that is not empty, and makes a decimal only of the cell that is asked for."""

    def __init__(self, stored: msgspec.Raw, size: int) -> None:
        self._stored, self._size = stored, size

    @cached_property
    def _texts(self) -> tuple[str | None, ...]:
        return _TEXTS.decode(self._stored)

    def __getitem__(self, at: Any) -> Any:
        return (text := self._texts[at]) and Decimal(text)

    def __len__(self) -> int:
        return self._size


class StoredPrices:
    """The columns of one `PricesRecorded`."""

    def __init__(self, recorded: Recorded) -> None:
        self._position, self._columns = recorded.position, recorded.part(_Event).quotes

    def prices(self, vwaps: bool) -> Prices:
        """Nearly every last price lies between its bid and its ask, and floats can tell which do."""
        stored = self._columns
        last, vwap = (
            self._decoded(_DECIMALS, stored.last),
            self._decoded(_DECIMALS, stored.vwap) if vwaps else (),
        )
        if stored.bid is _EMPTY or (outside := _outside_quotes(stored)) is None:
            bid, ask = self._decoded(_DECIMALS, stored.bid), self._decoded(_DECIMALS, stored.ask)
            return Prices(stored.day, stored.securities, last, bid, ask, vwap)
        bid, ask = (cast(Column, _UnreadColumn(each, len(last))) for each in (stored.bid, stored.ask))
        rows = [(stored.securities[at], bid[at], ask[at]) for at in outside]
        return _SiftedPrices(stored.day, stored.securities, last, bid, ask, vwap, rows)

    def activity(self, last: Column | None = None) -> Activity:
        """`last` saves reading that column again."""
        stored = self._columns
        traded = tuple(map(bool, self._decoded(_TEXTS, stored.last) if last is None else last))
        turnover, trades = self._numbers(stored.turnover), self._numbers(stored.trades)
        return Activity(stored.day, stored.securities, traded, turnover, trades)

    def _numbers(self, column: msgspec.Raw) -> Sequence[Decimal | int | None]:
        try:
            return _WHOLE.decode(_unquoted(column))
        except msgspec.DecodeError:
            return self._decoded(_DECIMALS, column)

    def _decoded(self, decoder: "msgspec.json.Decoder[Cells]", column: msgspec.Raw) -> Cells:
        try:
            return decoder.decode(column)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise unreadable(self._position, error) from None


def _unquoted(column: msgspec.Raw) -> bytes:
    """Without their quotation marks, the numbers are JSON's own."""
    return bytes(column).translate(None, b'"')


def _outside_quotes(stored: _Columns) -> list[int] | None:
    """The rows with no last price, or with one outside their quotes. None if floats cannot tell."""
    floats = []
    for column, instead_of_none in ((stored.last, b"-1"), (stored.bid, b"0"), (stored.ask, b"1e99")):
        text = _unquoted(column)
        if b"E" in text or _TOO_LONG in text.translate(_AS_ZEROS, b"."):
            return None
        try:
            floats.append(_FLOATS.decode(text.replace(b"null", instead_of_none) if b"n" in text else text))
        except msgspec.DecodeError:
            return None
    lasts, bids, asks = floats
    if not (lasts and len(lasts) == len(bids) == len(asks) and all(lasts)):
        return None
    return sorted({*compress(count(), map(gt, bids, lasts)), *compress(count(), map(lt, asks, lasts))})

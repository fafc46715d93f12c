"""A trading day's tape, and the indicative levels that it gave, as they are recorded."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal

from msgspec import Struct
from msgspec.structs import astuple

from domain.calculation.state import Variant
from domain.trading_day.events import TradingDayEvent
from domain.trading_day.quotes import Column
from domain.values.events import SecurityId, Source

if TYPE_CHECKING:
    from domain.book import Book

MessageType = Literal["trade", "cancel", "quote", "clock"]
PublishedLevels = dict[str, dict[Variant, Decimal]]


class Message(Struct, frozen=True, gc=False):
    """One line of the tape. Its time is Oslo's, and its prices are in the currency of the quote."""

    time: dt.time
    type: MessageType
    security: SecurityId | None
    id: str | None
    price: Decimal | None
    volume: Decimal | None
    bid: Decimal | None
    ask: Decimal | None
    official: bool
    automatic: bool


class TapeEvent(TradingDayEvent, frozen=True):
    bulky: ClassVar[bool] = True

    def apply(self, book: Book, source: Source | None) -> None:
        """The tape changes no figure of a close. The prices that it ends in are an event of their own."""


class TapeRecorded(TapeEvent, frozen=True):
    """Consecutive messages, in columns. A column with no value at all is left empty."""

    topic: ClassVar[str] = "TapeRecorded"
    follows: int
    """How many messages the day had before these."""
    time: tuple[dt.time, ...]
    type: tuple[MessageType, ...]
    security: tuple[SecurityId | None, ...] = ()
    id: tuple[str | None, ...] = ()
    price: Column = ()
    volume: Column = ()
    bid: Column = ()
    ask: Column = ()
    unofficial: tuple[int, ...] = ()
    """Which of the messages, counted from 0, are trades that are not official."""
    not_automatic: tuple[int, ...] = ()

    @staticmethod
    def of(day: dt.date, follows: int, messages: Sequence[Message]) -> TapeRecorded:
        *columns, official, automatic = zip(*map(astuple, messages), strict=True)
        given = [column if any(value is not None for value in column) else () for column in columns]
        given += [tuple(at for at, flag in enumerate(flags) if not flag) for flags in (official, automatic)]
        return TapeRecorded(day, follows, *given)

    def messages(self) -> list[Message]:
        count = len(self.time)
        columns = [getattr(self, name) or (None,) * count for name in Message.__struct_fields__[:-2]]
        for exceptions in map(set, (self.unofficial, self.not_automatic)):
            columns.append([at not in exceptions for at in range(count)])
        return list(map(Message, *columns))

    def sentence(self, book: Book) -> str:
        if len(self.time) == 1:
            return f"Message {self.follows + 1:,} of the tape is recorded, from {self.time[0]:%H:%M:%S}."
        return (
            f"Messages {self.follows + 1:,} to {self.follows + len(self.time):,} of the tape are recorded, "
            f"from {self.time[0]:%H:%M:%S} to {self.time[-1]:%H:%M:%S}."
        )


class IntradayLevelsPublished(TapeEvent, frozen=True):
    """Indicative levels, in columns beside `times`. They stand as published: nothing restates them."""

    topic: ClassVar[str] = "IntradayLevelsPublished"
    times: tuple[dt.time, ...]
    messages: tuple[int, ...]
    """How many of the day's messages each level rests on."""
    levels: dict[str, dict[Variant, tuple[Decimal, ...]]]
    final: bool = False
    """The tape has ended, so these are the levels that the day will close at."""

    def at(self, place: int) -> PublishedLevels:
        return {
            code: {variant: column[place] for variant, column in variants.items()}
            for code, variants in self.levels.items()
        }

    def sentence(self, book: Book) -> str:
        last = [f"{code} {next(iter(levels.values()))}" for code, levels in self.at(-1).items()]
        shown = ", ".join(last[:3]) + (f" and {len(last) - 3} more" if len(last) > 3 else "")
        return f"{'Final indicative' if self.final else 'Indicative'} levels at {self.times[-1]}: {shown}."


class TapeEnded(TapeEvent, frozen=True):
    topic: ClassVar[str] = "TapeEnded"
    messages: int

    def sentence(self, book: Book) -> str:
        return f"The tape ends after {self.messages:,} messages, and gives the day's prices."


TAPE_TOPICS = (TapeRecorded.topic, IntradayLevelsPublished.topic, TapeEnded.topic)

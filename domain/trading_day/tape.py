"""A trading day's tape, and the indicative levels that it gave, as they are recorded."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from decimal import Decimal
from typing import ClassVar, Literal

from msgspec import Struct
from msgspec.structs import astuple

from domain.trading_day.events import TradingDayEvent
from domain.trading_day.quotes import Column
from domain.values import PublishedLevels, SecurityId, Variant

MessageType = Literal["trade", "cancel", "quote", "clock"]


class Message(Struct, frozen=True, gc=False):
    """One line of the tape. Its time is the exchange's, and its prices are in the currency of the quote."""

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
    """The tape changes no figure of a close. The prices that it ends in are an event of their own."""

    bulky: ClassVar[bool] = True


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


class TapeEnded(TapeEvent, frozen=True):
    topic: ClassVar[str] = "TapeEnded"
    messages: int


TAPE_TOPICS = (TapeRecorded.topic, IntradayLevelsPublished.topic, TapeEnded.topic)

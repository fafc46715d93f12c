"""Contracts that accounts have bought, sold or exercised."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from domain.derivative_series.decisions import SeriesEvent
from domain.values import Record, figure, money

TradeKind = Literal["trade", "exercise"]


class Trade(Record, frozen=True, kw_only=True):
    """In the terms of its own day. A sale has a negative number, and so has an exercise against a writer."""

    id: str
    kind: TradeKind = "trade"
    account: str
    trade_date: date
    contracts: Decimal
    price: Decimal | None = None

    @property
    def change(self) -> Decimal:
        return self.contracts if self.kind == "trade" else -self.contracts

    def phrase(self) -> str:
        verbs = ("buys", "sells") if self.kind == "trade" else ("exercises", "is assigned")
        price = "" if self.price is None else f" at {money(self.price)}"
        return f"{self.account} {verbs[self.contracts < 0]} {figure(abs(self.contracts))}{price}"


class ContractsRecorded(SeriesEvent, frozen=True):
    """A later one with the same id corrects it."""

    topic: ClassVar[str] = "ContractsTraded"
    dated_by: ClassVar[str] = "trade.trade_date"
    trade: Trade
    row: str | None = None
    """A digest of the row as it was written, by which it is known when it comes again."""

    @classmethod
    def topics(cls) -> tuple[str, ...]:
        return cls.topic, "ContractsExercised"

    def stored_as(self) -> str:
        return self.topics()[self.trade.kind == "exercise"]


class TradeCancelled(SeriesEvent, frozen=True):
    topic: ClassVar[str] = "TradeCancelled"
    dated_by: ClassVar[str] = "trade_date"
    id: str
    trade_date: date
    erased: bool = False
    """The command that gave it is reversed, so its id is free again."""

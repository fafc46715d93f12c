"""The decisions that the ledger takes on a series while it closes days. They are events."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal, get_args

from domain.derivative_series.rulings import Ruling
from domain.derivative_series.steps import AdjustmentStep, Vwap
from domain.derivative_series.terms import SeriesTerms
from domain.values import Event, SecurityId, SeriesId, money, percent

SeriesStage = Literal["deferred", "ban", "name", "actions", "rulings", "expiry", "settlement"]
"""A day's decisions on a series apply in this order. The first two are known the evening before."""
STAGE_RANKS = {stage: rank for rank, stage in enumerate(get_args(SeriesStage))}
_TOPICS = {"ban": "ExerciseBanned", "name": "SeriesRenamed", "expiry": "ExpiryMoved"}
Slot = tuple[date, int]


class SeriesEvent(Event, frozen=True):
    aggregate: ClassVar[str] = "DerivativeSeries"
    keyed_by: ClassVar[str] = "series"
    series: SeriesId


def shares_in(*terms: SeriesTerms) -> Iterable[SecurityId]:
    return dict.fromkeys(each for one in terms for each in one.underlyings() if isinstance(each, int))


class _OnADay(SeriesEvent, frozen=True):
    dated_by: ClassVar[str] = "day"
    day: date


class SeriesAdjusted(_OnADay, frozen=True, kw_only=True):
    """Stored under a name that tells its outcome. A later one for the same day and stage replaces it."""

    topic: ClassVar[str] = "SeriesAdjusted"
    stage: SeriesStage
    before: SeriesTerms
    steps: tuple[AdjustmentStep, ...]
    vwaps: tuple[Vwap, ...] = ()
    problem: str | None = None
    """Why the adjustment could not be made."""

    @classmethod
    def topics(cls) -> Iterable[str]:
        return cls.topic, "SeriesLeftUnchanged", "SeriesAdjustmentBlocked", *_TOPICS.values()

    def stored_as(self) -> str:
        if self.problem:
            return "SeriesAdjustmentBlocked"
        if self.after == self.before:
            return "SeriesLeftUnchanged"
        return _TOPICS.get(self.stage, self.topic)

    @property
    def after(self) -> SeriesTerms:
        return self.steps[-1].after

    @property
    def slot(self) -> Slot:
        return self.day, STAGE_RANKS[self.stage]

    def in_turn(self) -> Iterable[tuple[SeriesTerms, AdjustmentStep]]:
        """Each step, with the terms before it."""
        return zip((self.before, *(step.after for step in self.steps)), self.steps, strict=False)

    def securities(self) -> Iterable[SecurityId]:
        return shares_in(self.before, self.after)

    def withdrawal(self) -> SeriesDecisionWithdrawn:
        return SeriesDecisionWithdrawn(self.series, self.day, self.stage)


class SeriesSettled(_OnADay, frozen=True, kw_only=True):
    """What every holding is settled by. A later one replaces it."""

    topic: ClassVar[str] = "SeriesSettled"
    terms: SeriesTerms
    section: str
    fixing: Decimal | None = None
    """None if the share is suspended, so that only delivery can take place."""
    prices: dict[SecurityId, Decimal] = {}  # noqa: RUF012 - msgspec copies an empty default
    """The last trades that went into the fixing."""
    set_prices: tuple[Ruling, ...] = ()
    """The rulings that set prices in place of last trades."""
    suspended: bool = False
    ruling: Ruling | None = None
    value: Decimal | None = None
    """After a takeover: an option's theoretical value, or a forward's fair value, for one share."""
    volatility: Decimal | None = None

    def securities(self) -> Iterable[SecurityId]:
        return shares_in(self.terms)

    def withdrawal(self) -> SeriesDecisionWithdrawn:
        return SeriesDecisionWithdrawn(self.series, self.day, "settlement")

    def price(self) -> Decimal | None:
        return self.fixing if self.value is None else self.value

    def outcome(self) -> str:
        if self.value is not None:
            volatility = f", with a volatility of {percent(self.volatility)}" if self.volatility else ""
            return f"at a value of {money(self.value)}{volatility}"
        return "without a fixing" if self.fixing is None else f"at a fixing of {money(self.fixing)}"


class SeriesDecisionWithdrawn(_OnADay, frozen=True):
    topic: ClassVar[str] = "SeriesDecisionWithdrawn"
    stage: SeriesStage

"""Decisions: events that the ledger itself records while a day closes, from the rulebook and the facts."""

from __future__ import annotations

from datetime import date
from enum import StrEnum
from typing import ClassVar

from domain.values.events import Event


class Stage(StrEnum):
    """A day's decisions are taken in this order, each stage on the result of the one before."""

    OPENING = "opening"
    OPENING_CAPPING = "opening-capping"
    REVIEW = "review"
    CAPPING = "capping"
    CAPPING_BY_HAND = "capping-by-hand"
    REVISION = "revision"
    SEGMENTS = "segments"


class Decision(Event, frozen=True, kw_only=True):
    decided_on: date
    effective_on: date
    section: str

    def stage(self) -> Stage:
        raise NotImplementedError

    def slot(self) -> str:
        """What tells it from the day's other decisions. A later decision in the same slot replaces it."""
        return f"{self.stage()}/{self.key()}/{self.effective_on}/{self.topic}"

    def withdrawal(self) -> DecisionWithdrawn:
        return DecisionWithdrawn(
            of=self.aggregate, subject=self.key(), decided_on=self.decided_on, slot=self.slot()
        )


class DecisionWithdrawn(Event, frozen=True, kw_only=True):
    topic: ClassVar[str] = "DecisionWithdrawn"
    dated_by: ClassVar[str] = "decided_on"
    keyed_by: ClassVar[str] = "subject"
    of: str
    subject: str
    decided_on: date
    slot: str

    def aggregate_name(self) -> str:
        return self.of

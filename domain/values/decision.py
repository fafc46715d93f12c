"""Decisions: events that the ledger itself records while a day closes, from the rulebook and the facts."""

from __future__ import annotations

from datetime import date
from enum import StrEnum
from typing import TYPE_CHECKING, ClassVar

from domain.values.events import Event, Source

if TYPE_CHECKING:
    from domain.book import Book
    from domain.calculation.step import ClosedDay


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

    def effective(self) -> date:
        return self.effective_on

    def absorb(self, day: ClosedDay) -> None:
        """Make it part of the state at the close of the day on which it was decided."""
        raise NotImplementedError

    def gives_way(self, due: Decision | None, book: Book) -> bool:
        """Whether what is due on corrected facts replaces it at once. If not, it stands until redecided."""
        return True

    def cannot_wait(self) -> bool:
        """Whether it is taken at once when corrected facts make it due on a day that is already closed."""
        return True

    def difference(self, due: Decision | None, book: Book) -> str | None:
        """How the corrected facts would have decided, if that is otherwise."""
        return None

    def concern(self, book: Book) -> str | None:
        """What a person should look at, for as long as the decision stands."""
        return None

    def apply(self, book: Book, source: Source | None) -> None:
        book.decisions.setdefault(self.decided_on, {})[self.slot()] = self
        book.changes.restate(self.decided_on)

    def withdrawal(self) -> DecisionWithdrawn:
        return DecisionWithdrawn(
            of=self.aggregate, subject=self.key(), decided_on=self.decided_on, slot=self.slot()
        )


class DecisionWithdrawn(Event, frozen=True, kw_only=True):
    topic: ClassVar[str] = "DecisionWithdrawn"
    of: str
    subject: str
    decided_on: date
    slot: str

    def aggregate_name(self) -> str:
        return self.of

    def key(self) -> str:
        return self.subject

    def effective(self) -> date:
        return self.decided_on

    def apply(self, book: Book, source: Source | None) -> None:
        del book.decisions[self.decided_on][self.slot]
        book.changes.restate(self.decided_on)

    def sentence(self, book: Book) -> str:
        stage = self.slot.partition("/")[0].replace("-", " ")
        return f"{self.subject}: the decision of {self.decided_on} ({stage}) is withdrawn."

"""The Segment aggregate: the five liquidity segments, and the events that fill them (LS 1 and 2)."""

from __future__ import annotations

from calendar import FRIDAY
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, ClassVar, Literal, get_args

from domain.calculation.state import Amounts
from domain.values.calendar import DAY, Calendar, third
from domain.values.decision import Decision, Stage
from domain.values.events import Event, SecurityId, Source

if TYPE_CHECKING:
    from domain.book import Book
    from domain.calculation.step import ClosedDay

SegmentName = Literal["OBX", "OB Match", "OB Standard", "OB New", "OB Equity Certificates"]
SEGMENTS: tuple[SegmentName, ...] = get_args(SegmentName)
SEGMENTED_KINDS = ("share", "equity_certificate", "interim_share", "preferred_share")
MATCH_TRADES = 10
MEASURED_MONTHS = 6


def revision_in_month(month: date, calendar: Calendar) -> date | None:
    """LS 2.1: the Monday after the third Friday of June and December, or the next trading day."""
    return calendar.on_or_after(third(FRIDAY, month) + 3 * DAY) if month.month in (6, 12) else None


class SegmentAssigned(Event, frozen=True):
    """An operator's placing, which stands in for the average until the next revision."""

    topic: ClassVar[str] = "SegmentAssigned"
    aggregate: ClassVar[str] = "Segment"
    segment: SegmentName
    security: SecurityId
    effective_on: date

    def key(self) -> str:
        return self.segment

    def effective(self) -> date:
        return self.effective_on

    def securities(self) -> Iterable[SecurityId]:
        return (self.security,)

    def apply(self, book: Book, source: Source | None) -> None:
        book.segment_assignments.setdefault(self.effective_on, {})[self.security] = self.segment
        book.changes.restate(self.effective_on)

    def sentence(self, book: Book) -> str:
        return f"{book.ticker(self.security, self.effective_on)} is assigned to {self.segment}."


class SegmentDecision(Decision, frozen=True, kw_only=True):
    """Nobody trades on a segment as on a capping, so these follow a correction at once."""

    aggregate: ClassVar[str] = "Segment"
    segment: SegmentName

    def key(self) -> str:
        return self.segment

    def stage(self) -> Stage:
        return Stage.SEGMENTS

    def _named(self, book: Book) -> str:
        members = list(self.securities())
        if len(members) > 8:
            return f"{len(members)} securities"
        return ", ".join(book.ticker(security, self.effective_on) for security in members)


class SegmentsRevised(SegmentDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "SegmentsRevised"
    measured_through: date
    averages: Amounts

    def stage(self) -> Stage:
        return Stage.REVISION

    def absorb(self, day: ClosedDay) -> None:
        segments = day.state.segments
        segments.averages, segments.measured_through = self.averages, self.measured_through
        segments.revised_on, segments.left_obx = self.effective_on, []

    def sentence(self, book: Book) -> str:
        return f"The segments are revised on the trades of the six months through {self.measured_through}."


class MembersAdmitted(SegmentDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "SegmentMembersAdmitted"
    members: dict[SecurityId, str]
    """Each with its reason."""

    def securities(self) -> Iterable[SecurityId]:
        return self.members

    def absorb(self, day: ClosedDay) -> None:
        day.state.segments.members.update(dict.fromkeys(self.members, self.segment))

    def sentence(self, book: Book) -> str:
        return f"{self.segment} admits {self._named(book)}."


class MembersLeft(SegmentDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "SegmentMembersLeft"
    members: tuple[SecurityId, ...]

    def securities(self) -> Iterable[SecurityId]:
        return self.members

    def absorb(self, day: ClosedDay) -> None:
        segments = day.state.segments
        for security in self.members:
            if segments.members.get(security) == self.segment:
                del segments.members[security]
        if self.segment == "OBX" and segments.revised_on != self.effective_on:
            segments.left_obx += self.members

    def sentence(self, book: Book) -> str:
        return f"{self.segment} loses {self._named(book)}."

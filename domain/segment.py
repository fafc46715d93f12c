"""The Segment aggregate: the five liquidity segments, and who belongs where (LS 1 and 2)."""

from __future__ import annotations

from calendar import FRIDAY
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import TYPE_CHECKING, ClassVar, Literal, get_args

from domain.calculation.state import Amounts
from domain.calendar import DAY, Calendar, month_start, third
from domain.decision import Decision, Stage
from domain.events import Event, SecurityId, Source
from domain.numbers import round_half_up, tidy
from domain.reviews.liquidity import History, Window

if TYPE_CHECKING:
    from domain.book import Book
    from domain.calculation.step import ClosedDay

Segment = Literal["OBX", "OB Match", "OB Standard", "OB New", "OB Equity Certificates"]
SEGMENTS: tuple[Segment, ...] = get_args(Segment)
MATCH_TRADES = 10
MEASURED_MONTHS = 6


def revision_in_month(month: date, calendar: Calendar) -> date | None:
    """LS 2.1: the Monday after the third Friday of June and December, or the next trading day."""
    return calendar.on_or_after(third(FRIDAY, month) + 3 * DAY) if month.month in (6, 12) else None


def revision_due(day: ClosedDay, history: History) -> Iterator[SegmentsRevised]:
    if revision_in_month(day.date, day.book.calendar) != day.date:
        return
    market, through = day.state.market, month_start(day.date) - DAY
    window = Window(day.book, market, history, through, MEASURED_MONTHS)
    days = {
        security: window.days_listed(security) for security in market.counts if market.is_listed(security)
    }
    yield SegmentsRevised(
        segment="OB Match",
        decided_on=day.date,
        effective_on=day.date,
        section="LS 2.1, 2.2",
        measured_through=through,
        averages={security: tidy(window.trades(security) / n) for security, n in days.items() if n},
    )


def moves_due(day: ClosedDay, history: History) -> Iterator[MembersAdmitted | MembersLeft]:
    segments, book = day.state.segments, day.book
    obx = next(
        (each.state.basket.shares for each in day.indices.values() if each.rules.defines_segment), None
    )
    assigned = book.segment_assignments.get(day.date, {})
    changed = day.opening.changed.union(assigned)
    if segments.revised_on == day.date:
        changed.update(day.state.market.counts)
    in_segment = {security for security, segment in segments.members.items() if segment == "OBX"}
    changed.update(in_segment.symmetric_difference(obx or ()))

    admitted: defaultdict[Segment, dict[SecurityId, str]] = defaultdict(dict)
    left: defaultdict[str, list[SecurityId]] = defaultdict(list)
    for security in sorted(changed):
        placed, was = _place(security, day, obx, assigned), segments.members.get(security)
        if was != (placed and placed[0]):
            if was:
                left[was].append(security)
            if placed:
                admitted[placed[0]][security] = placed[1]
    on = day.date
    for segment in SEGMENTS:
        if leavers := tuple(left[segment]):
            yield MembersLeft(
                segment=segment, decided_on=on, effective_on=on, section="LS 2", members=leavers
            )
        if members := admitted[segment]:
            yield MembersAdmitted(
                segment=segment, decided_on=on, effective_on=on, section="LS 1", members=members
            )


def _place(
    security: SecurityId,
    day: ClosedDay,
    obx: Collection[SecurityId] | None,
    assigned_today: dict[SecurityId, Segment],
) -> tuple[Segment, str] | None:
    """The first segment that fits, and why."""
    segments, market, constituent = day.state.segments, day.state.market, day.book.constituents[security]
    kind = constituent.profile_on(day.date).kind
    if not market.is_listed(security) or kind not in (
        "share",
        "equity_certificate",
        "interim_share",
        "preferred_share",
    ):
        return None
    assigned = assigned_today.get(security) or _assigned_since_revision(security, day)
    if kind == "equity_certificate":
        return "OB Equity Certificates", "an equity certificate"
    if security in (obx or ()) or (obx is None and assigned == "OBX"):
        return "OBX", "a member of OBX"
    if security in market.provided:
        return "OB Match", "a liquidity provider agreement is in force"
    leaves_today = segments.members.get(security) == "OBX" and segments.revised_on != day.date
    if (leaves_today and not assigned_today.get(security)) or security in segments.left_obx:
        return "OB Match", "it has left OBX since the last revision"
    if assigned in ("OB Match", "OB Standard", "OB New"):
        return assigned, "assigned by the operator"
    if constituent.listing.listed_on > max(
        day.book.first_day or date.min, segments.measured_through or date.min
    ):
        return "OB New", "listed since the last measuring period"
    if (average := segments.averages.get(security)) is None:
        return "OB Standard", "no revision has measured its trades yet"
    segment: Segment = "OB Match" if average >= MATCH_TRADES else "OB Standard"
    return segment, f"{round_half_up(average, 2)} trades a day, against {MATCH_TRADES}"


def _assigned_since_revision(security: SecurityId, day: ClosedDay) -> Segment | None:
    since = day.state.segments.revised_on or date.min
    for on, assignments in sorted(day.book.segment_assignments.items(), reverse=True):
        if since <= on <= day.date and security in assignments:
            return assignments[security]
    return None


class SegmentAssigned(Event, frozen=True):
    """An operator's placing, which stands in for the average until the next revision."""

    topic: ClassVar[str] = "SegmentAssigned"
    aggregate: ClassVar[str] = "Segment"
    segment: Segment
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
    segment: Segment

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

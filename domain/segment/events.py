"""What places a security in a liquidity segment: an operator, a revision, or a move between revisions."""

from collections.abc import Iterable
from datetime import date
from typing import ClassVar, Literal, get_args

from domain.values import Amounts, Decision, Event, SecurityId, Stage

SegmentName = Literal["OBX", "OB Match", "OB Standard", "OB New", "OB Equity Certificates"]
SEGMENTS: tuple[SegmentName, ...] = get_args(SegmentName)


class SegmentAssigned(Event, frozen=True):
    """An operator's placing, which stands in for the average until the next revision."""

    topic: ClassVar[str] = "SegmentAssigned"
    keyed_by: ClassVar[str] = "segment"
    aggregate: ClassVar[str] = "Segment"
    segment: SegmentName
    security: SecurityId
    effective_on: date

    def securities(self) -> Iterable[SecurityId]:
        return (self.security,)


class SegmentAssignmentWithdrawn(Event, frozen=True):
    topic: ClassVar[str] = "SegmentAssignmentWithdrawn"
    keyed_by: ClassVar[str] = "segment"
    aggregate: ClassVar[str] = "Segment"
    segment: SegmentName
    security: SecurityId
    effective_on: date

    def securities(self) -> Iterable[SecurityId]:
        return (self.security,)


class SegmentDecision(Decision, frozen=True, kw_only=True):
    """Nobody trades on a segment as on a capping, so these follow a correction at once."""

    aggregate: ClassVar[str] = "Segment"
    keyed_by: ClassVar[str] = "segment"
    segment: SegmentName

    def stage(self) -> Stage:
        return Stage.SEGMENTS


class SegmentsRevised(SegmentDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "SegmentsRevised"
    measured_through: date
    averages: Amounts

    def stage(self) -> Stage:
        return Stage.REVISION


class MembersAdmitted(SegmentDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "SegmentMembersAdmitted"
    members: dict[SecurityId, str]
    """Each with its reason."""

    def securities(self) -> Iterable[SecurityId]:
        return self.members


class MembersLeft(SegmentDecision, frozen=True, kw_only=True):
    topic: ClassVar[str] = "SegmentMembersLeft"
    members: tuple[SecurityId, ...]

    def securities(self) -> Iterable[SecurityId]:
        return self.members

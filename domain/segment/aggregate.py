"""One liquidity segment as its events leave it, and who may be placed in it."""

from calendar import FRIDAY
from datetime import date

from domain.segment.events import MembersAdmitted, MembersLeft, SegmentAssigned, SegmentDecision, SegmentName
from domain.values.calendar import DAY, Calendar, third
from domain.values.decision import DecisionWithdrawn
from domain.values.errors import Refusal
from domain.values.events import Aggregate, Event, SecurityId, Source
from domain.values.security import Kind

SEGMENTED_KINDS = ("share", "equity_certificate", "interim_share", "preferred_share")
MATCH_TRADES = 10
MEASURED_MONTHS = 6


def revision_in_month(month: date, calendar: Calendar) -> date | None:
    """LS 2.1: the Monday after the third Friday of June and December, or the next trading day."""
    return calendar.on_or_after(third(FRIDAY, month) + 3 * DAY) if month.month in (6, 12) else None


class Segment(Aggregate):
    def __init__(self, name: SegmentName) -> None:
        self.name = name
        self.assigned: dict[date, set[SecurityId]] = {}
        self.decisions: dict[tuple[date, str], SegmentDecision] = {}

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case SegmentAssigned():
                self.assigned.setdefault(event.effective_on, set()).add(event.security)
            case SegmentDecision():
                self.decisions[event.decided_on, event.slot()] = event
            case DecisionWithdrawn():
                del self.decisions[event.decided_on, event.slot]

    def assign(self, security: SecurityId, ticker: str, kind: Kind, day: date) -> SegmentAssigned:
        fits = (kind == "equity_certificate") == (self.name == "OB Equity Certificates")
        if not (fits and kind in SEGMENTED_KINDS):
            raise Refusal(f'segment "{self.name}" does not fit {ticker}, whose kind is {kind}.')
        return SegmentAssigned(segment=self.name, security=security, effective_on=day)

    def admit(self, members: dict[SecurityId, str], day: date) -> MembersAdmitted:
        return MembersAdmitted(
            segment=self.name, decided_on=day, effective_on=day, section="LS 1", members=members
        )

    def release(self, members: tuple[SecurityId, ...], day: date) -> MembersLeft:
        return MembersLeft(
            segment=self.name, decided_on=day, effective_on=day, section="LS 2", members=members
        )

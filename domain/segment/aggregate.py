"""One liquidity segment as its events leave it, and who may be placed in it."""

from calendar import FRIDAY
from datetime import date

from domain.segment import events
from domain.values import (
    DAY,
    Aggregate,
    Calendar,
    DecisionWithdrawn,
    Event,
    Kind,
    Refusal,
    SecurityId,
    Source,
    third,
)

SEGMENTED_KINDS = ("share", "equity_certificate", "interim_share", "preferred_share")
MATCH_TRADES = 10
MEASURED_MONTHS = 6


def revision_in_month(month: date, calendar: Calendar) -> date | None:
    """LS 2.1: the Monday after the third Friday of June and December, or the next trading day."""
    return calendar.on_or_after(third(FRIDAY, month) + 3 * DAY) if month.month in (6, 12) else None


class Segment(Aggregate):
    def __init__(self, name: events.SegmentName) -> None:
        self.name = name
        self.assigned: dict[date, set[SecurityId]] = {}
        self.decisions: dict[tuple[date, str], events.SegmentDecision] = {}

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case events.SegmentAssigned():
                self.assigned.setdefault(event.effective_on, set()).add(event.security)
            case events.SegmentAssignmentWithdrawn():
                self.assigned[event.effective_on].discard(event.security)
            case events.SegmentDecision():
                self.decisions[event.decided_on, event.slot()] = event
            case DecisionWithdrawn():
                del self.decisions[event.decided_on, event.slot]

    def assign(self, security: SecurityId, ticker: str, kind: Kind, day: date) -> events.SegmentAssigned:
        fits = (kind == "equity_certificate") == (self.name == "OB Equity Certificates")
        if not (fits and kind in SEGMENTED_KINDS):
            raise Refusal(f'segment "{self.name}" does not fit {ticker}, whose kind is {kind}.')
        return events.SegmentAssigned(segment=self.name, security=security, effective_on=day)

    def admit(self, members: dict[SecurityId, str], day: date) -> events.MembersAdmitted:
        return events.MembersAdmitted(
            segment=self.name, decided_on=day, effective_on=day, section="LS 1", members=members
        )

    def release(self, members: tuple[SecurityId, ...], day: date) -> events.MembersLeft:
        return events.MembersLeft(
            segment=self.name, decided_on=day, effective_on=day, section="LS 2", members=members
        )

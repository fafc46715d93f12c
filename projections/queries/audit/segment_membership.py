"""Why a security is in its liquidity segment."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.segment.aggregate import MATCH_TRADES
from domain.segment.events import MembersAdmitted, SegmentsRevised
from domain.values import Refusal, round_half_up
from projections import tables
from projections.frames import Framed
from projections.queries.audit import source_events
from projections.queries.audit.trail import LoggedEvent
from projections.sentences import action_phrase
from projections.view import Answer, View


@dataclass(frozen=True, slots=True, kw_only=True)
class SegmentExplanation(Framed):
    ticker: str
    date: dt.date
    segment: str | None
    since: dt.date | None
    reason: str
    trades_per_day: Decimal | None
    """As the last revision measured it."""
    measured_through: dt.date | None
    section: str
    position: int
    events: Answer[LoggedEvent]


def explain_segment(view: View, security: str, day: dt.date | None) -> SegmentExplanation:
    book, on, c = view.book, view.closed_day(day), tables.event_index.c
    constituent = view.security(security, on)
    if constituent.listing.listed_on > on:
        raise Refusal(f"{security} is not listed until {constituent.listing.listed_on}.")
    placed = view.in_force(tables.segments, on, security=constituent.id)
    own = c.securities.contains(f",{constituent.id},") | (c.topic == SegmentsRevised.topic)
    found = source_events.standing(view, c.aggregate == "Segment", c.effective_on <= on, own)
    found.sort(key=lambda each: each.envelope.effective_on)
    admission = next((e.event for e in reversed(found) if isinstance(e.event, MembersAdmitted)), None)
    revision = next((e.event for e in reversed(found) if isinstance(e.event, SegmentsRevised)), None)
    average = revision.averages.get(constituent.id) if revision else None
    since, section = None, "LS 1"
    if placed and admission:
        since, section = admission.effective_on, admission.section
        reason = f"Admitted on {since}: {admission.members[constituent.id]}."
        by_trades = admission.segment in ("OB Match", "OB Standard")
        if by_trades and revision and average is not None and revision.effective_on > since:
            measured = f"{round_half_up(average, 2)} trades a day, against {MATCH_TRADES} for OB Match"
            reason += f" It stayed at the revision of {revision.effective_on}, with {measured}."
    elif left := constituent.left_by(on):
        since, reason = left.ex_date, f"It has left the exchange. {action_phrase(left, book)}."
    else:
        reason = f"No segment takes its kind, {constituent.profile_on(on).kind}."
    facts = source_events.of_securities(view, {constituent.id}, dt.date.min, on)
    events = [each for each in facts if each.topic.startswith(("Security", "Listing", "Liquidity"))]
    events += [
        each for each in found if each.event is revision or not isinstance(each.event, SegmentsRevised)
    ]
    return SegmentExplanation(
        ticker=book.ticker(constituent.id, on),
        date=on,
        segment=placed[0].segment if placed else None,
        since=since,
        reason=reason,
        trades_per_day=average,
        measured_through=revision.measured_through if revision else None,
        section=section,
        position=view.position,
        events=Answer(LoggedEvent, source_events.as_answer(view, events), view.position, view.notes),
    )

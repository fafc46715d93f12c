"""Who belongs in which liquidity segment: the half-yearly revision, and the moves between (LS 1 and 2)."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from domain.calculation.days import ClosedDay
from domain.editions import Old
from domain.reviews.liquidity import History, Window
from domain.segment.aggregate import MATCH_TRADES, MEASURED_MONTHS, SEGMENTED_KINDS, revision_in_month
from domain.segment.events import MembersAdmitted, MembersLeft, SegmentName, SegmentsRevised
from domain.values import DAY, SecurityId, month_start, round_half_up, tidy


def revision_due(day: ClosedDay, history: History) -> Iterator[SegmentsRevised]:
    if not day.book.exchange.is_oslo or revision_in_month(day.date, day.book.calendar) != day.date:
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
    if not book.exchange.is_oslo:
        return
    obx = next(
        (each.state.basket.shares for each in day.indices.values() if each.rules.defines_segment), None
    )
    assigned = book.segment_assignments.get(day.date, {})
    changed = day.opening.changed.union(assigned)
    if book.segment_assignments and not book.keeps(Old.SEGMENTS_WITHOUT_CAUSE):
        closed = day.date - DAY  # An assignment may be dated on a day that has since become a closure.
        while not book.calendar.is_open(closed):
            changed.update(book.segment_assignments.get(closed, ()))
            closed -= DAY
    if segments.revised_on == day.date:
        changed.update(day.state.market.counts)
    in_segment = {security for security, segment in segments.members.items() if segment == "OBX"}
    changed.update(in_segment.symmetric_difference(obx or ()))

    admitted: defaultdict[SegmentName, dict[SecurityId, str]] = defaultdict(dict)
    left: defaultdict[str, list[SecurityId]] = defaultdict(list)
    for security in sorted(changed):
        placed, was = _place(security, day, obx, assigned), segments.members.get(security)
        if was != (placed and placed[0]):
            if was:
                left[was].append(security)
            if placed:
                admitted[placed[0]][security] = placed[1]
    for name, segment in book.segments.items():
        if leavers := tuple(left[name]):
            yield segment.release(leavers, day.date)
        if members := admitted[name]:
            yield segment.admit(members, day.date)


def _place(
    security: SecurityId,
    day: ClosedDay,
    obx: Collection[SecurityId] | None,
    assigned_today: dict[SecurityId, SegmentName],
) -> tuple[SegmentName, str] | None:
    """The first segment that fits, and why."""
    segments, market, constituent = day.state.segments, day.state.market, day.book.constituents[security]
    kind = constituent.profile_on(day.date).kind
    if not market.is_listed(security) or kind not in SEGMENTED_KINDS:
        return None
    assigned = assigned_today.get(security) or _assigned_since_revision(security, day)
    if kind == "equity_certificate":
        return "OB Equity Certificates", "an equity certificate"
    if security in (obx or ()) or (obx is None and assigned == "OBX"):
        return "OBX", "a member of OBX"
    if security in market.provided:
        return "OB Match", "a liquidity provider agreement is in force"
    leaves_today = segments.members.get(security) == "OBX" and segments.revised_on != day.date
    if security in assigned_today and day.book.keeps(Old.SEGMENTS_WITHOUT_CAUSE):
        leaves_today = False
    if leaves_today or security in segments.left_obx:
        return "OB Match", "it has left OBX since the last revision"
    if assigned in ("OB Match", "OB Standard", "OB New"):
        return assigned, "assigned by the operator"
    if constituent.listing.listed_on > max(
        day.book.first_day or date.min, segments.measured_through or date.min
    ):
        return "OB New", "listed since the last measuring period"
    if (average := segments.averages.get(security)) is None:
        return "OB Standard", "no revision has measured its trades yet"
    segment: SegmentName = "OB Match" if average >= MATCH_TRADES else "OB Standard"
    return segment, f"{round_half_up(average, 2)} trades a day, against {MATCH_TRADES}"


def _assigned_since_revision(security: SecurityId, day: ClosedDay) -> SegmentName | None:
    """A revision that had no day to measure has no ground to end an assignment."""
    segments = day.state.segments
    counts = segments.averages or day.book.keeps(Old.SEGMENTS_WITHOUT_CAUSE)
    since = segments.revised_on if counts and segments.revised_on else date.min
    for on, assignments in sorted(day.book.segment_assignments.items(), reverse=True):
        if since <= on <= day.date and security in assignments:
            return assignments[security]
    return None

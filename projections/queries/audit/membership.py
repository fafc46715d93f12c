"""Why a security is in an index, or out of it."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from domain.book import Book
from domain.constituent.aggregate import Constituent
from domain.constituent.events import ActionAmended, ActionAnnounced
from domain.index.aggregate import Index
from domain.index.events import IndexAdjusted
from domain.values import tidy
from projections import tables
from projections.frames import Framed
from projections.queries.audit import source_events
from projections.queries.audit.trail import LoggedEvent
from projections.sentences import action_phrase
from projections.view import Answer, View

_WEIGHTINGS = {
    "equal": " The members were given equal weights.",
    "price": " The index holds one share of each.",
}
_MOVES_MEMBERS = ("merger", "delisting", "takeover_called_off", "spin_off", "other_rights")


@dataclass(frozen=True, slots=True, kw_only=True)
class MembershipExplanation(Framed):
    index: str
    ticker: str
    date: dt.date
    member: bool
    since: dt.date | None
    """The day that it last entered or left. None if it has never been in."""
    shares: Decimal | None
    uncapped_shares: Decimal | None
    capping_factor: Decimal | None
    reason: str
    section: str
    position: int
    events: Answer[LoggedEvent]


def explain_membership(view: View, code: str, security: str, day: dt.date | None) -> MembershipExplanation:
    book, on = view.book, view.closed_day(day)
    index, constituent = book.indices[view.definition(code).index_code], view.security(security, on)
    index.require_running(on, "date")
    c, since, held = tables.holdings.c, None, None
    for row in view.rows(
        tables.holdings, c.index_code == index.code, c.security == constituent.id, c.date <= on
    ):
        if bool(row.shares) != bool(held):
            since = row.date
        held = (Decimal(row.shares), Decimal(row.uncapped_shares)) if row.shares else None
    reason, section = _why(book, index, constituent, on, since, held is not None)

    chosen = source_events.last_selection(book, index, on)
    cut_offs = [
        each.decided_on for each in source_events.reviews_of(book, index) if each.effective_on == chosen
    ]
    own = source_events.of_securities(view, {constituent.id}, dt.date.min, on)
    first = min([chosen, *cut_offs, since or on])
    actions = (ActionAnnounced, ActionAmended)
    events = [
        each for each in own if each.envelope.effective_on >= first or not isinstance(each.event, actions)
    ]
    for each in source_events.of_index(view, index, on):
        if not isinstance(each.event, IndexAdjusted) or constituent.id in each.event.securities():
            events.append(each)
    return MembershipExplanation(
        index=index.code,
        ticker=book.ticker(constituent.id, on),
        date=on,
        member=held is not None,
        since=since,
        shares=held[0] if held else None,
        uncapped_shares=held[1] if held else None,
        capping_factor=tidy(held[0] / held[1]) if held else None,
        reason=reason,
        section=section,
        position=view.position,
        events=Answer(LoggedEvent, source_events.as_answer(view, events), view.position, view.notes),
    )


def _why(
    book: Book, index: Index, constituent: Constituent, day: dt.date, since: dt.date | None, member: bool
) -> tuple[str, str]:
    rules, security = index.rules_on(day), constituent.id
    if constituent.listing.listed_on > day:
        return f"It is not listed until {constituent.listing.listed_on}.", "IM 2.1"
    if left := constituent.left_by(day):
        return f"It has left the exchange. {action_phrase(left, book)}.", left.terms.section
    if rules.shares == "parent" and index.definition.parent:
        reason, section = _why(book, book.indices[index.definition.parent], constituent, day, since, member)
        return f"{index.code} holds what {index.definition.parent} holds. {reason}", section
    chosen = source_events.last_selection(book, index, day)
    if since and since >= chosen and (moved := _moved(book, index, constituent, since, member)):
        return moved
    if rules.shares == "daily":
        return _by_daily_rule(index, constituent, day, member), "IM 2.2, 3.4.1"
    if composition := book.composition(index, chosen):
        selected, section = security in composition.shares, "IM 3.4"
        reason = f"It is {'' if selected else 'not '}in the composition that was given for {chosen}."
    elif review := next((r for r in source_events.reviews_of(book, index) if r.effective_on == chosen), None):
        verdict = next((each for each in review.verdicts if each.security == security), None)
        selected, section = bool(verdict and verdict.selected), review.section
        outcome = f"{'selected it' if selected else 'left it out'}: {verdict.reason}" if verdict else ""
        reason = f"The review on {review.decided_on} {outcome or 'did not have it among its candidates'}."
    else:
        selected, section, reason = False, rules.source, "No composition or review has named it."
    if member and rules.weighting.rule != "market-value":
        reason += _WEIGHTINGS[rules.weighting.rule] * (not (composition and composition.by_weight))
    if selected != member:
        reason += f" It {'has entered' if member else 'has been taken out'} since then: see the events."
    return reason, section


def _moved(
    book: Book, index: Index, constituent: Constituent, day: dt.date, member: bool
) -> tuple[str, str] | None:
    """What took it in or out on a day, between reviews."""
    kind, verb = ("add_member", "entered") if member else ("remove_member", "left")
    for adjustment in book.adjustments(index, day):
        if adjustment.type_name() == kind and constituent.id in adjustment.securities():
            said = f"It {verb} on {day} by the adjustment {adjustment.id}."
            return said, "IM 4.11" if member else "IM 4.12"
    if index.rules_on(day).shares == "daily" or book.composition(index, day):
        return None
    for action in book.actions_due(day if member else book.calendar.shift(day, -1)):
        if action.type in _MOVES_MEMBERS and constituent.id in action.securities():
            if member and (action.security != constituent.id or action.type == "takeover_called_off"):
                return (
                    f"It entered on {day} through an action. {action_phrase(action, book)}.",
                    action.terms.section,
                )
            if not member and action.type == "spin_off" and action.security != constituent.id:
                return f"It was spun off, and left on {day}: the index does not take it.", "IM 4.7.1"
    return None


def _by_daily_rule(index: Index, constituent: Constituent, day: dt.date, member: bool) -> str:
    profile, universe = constituent.profile_on(day), index.rules_on(day).universe
    if member and constituent.listing.listed_on == day:
        return "It is spun off from a member today."
    if member:
        return f"The index holds every listed share that fits, and its GICS code is {profile.gics}."
    if not profile.gics:
        return "It has no GICS code."
    if not universe.admits_gics(profile):
        return f"Its GICS code, {profile.gics}, does not start with {' or '.join(universe.gics)}."
    if not universe.admits(profile):
        return f"Its kind, {profile.kind}, is not eligible."
    return "It fits, but a share enters only on the day after its first price, and with eligible shares."

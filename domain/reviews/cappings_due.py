"""Which cappings a day's close calls for, and on which members."""

from collections.abc import Iterator
from datetime import date

from msgspec.structs import replace

from domain.calculation.adjustments import entry_shares
from domain.calculation.children import include_children
from domain.calculation.days import ClosedDay
from domain.calculation.holdings import given_basket
from domain.calculation.index_day import IndexDay
from domain.calculation.weighting import given_shares
from domain.editions import Old
from domain.index.adjustments import AddMember
from domain.index.decisions import IndexCapped, Trigger
from domain.index.orders import Composition
from domain.reviews.breaches import as_needed_due
from domain.reviews.capped_members import cap_shares, valueless_children
from domain.reviews.coming_actions import before_actions
from domain.reviews.schedule import capping_in_month
from domain.rulebook.model import Capping
from domain.values import Amounts, Calendar, Stage


def opening_capping_due(today: IndexDay, day: ClosedDay) -> Iterator[IndexCapped]:
    if not (rules := today.rules.capping):
        return
    if composition := day.book.composition(today.index, day.date):
        if composition.factors is None:
            basket = given_basket(composition, {}, today.index, today.rules, day.opening)
            include_children(basket, today.rules, day.opening, composition.shares)
            yield from cap_shares(today, day, rules, basket.uncapped, day.date, "opening")
    elif pending := today.state.pending.get(day.date):
        yield from cap_shares(today, day, rules, pending.basket.uncapped, day.date, "opening")


def capping_due(today: IndexDay, day: ClosedDay) -> Iterator[IndexCapped]:
    if not (rules := today.rules.capping):
        return
    calendar, state = day.book.calendar, today.state
    ahead = [calendar.shift(day.date, n) for n in range(1, rules.lag + 1)]
    last, busy = ahead[-1], False
    for effective in sorted({*ahead, *(pending for pending in state.pending if pending <= last)}):
        composition, pending = day.book.composition(today.index, effective), state.pending.get(effective)
        busy = busy or bool(composition or pending)
        entrants = _entrants(today, day, effective) if rules.on_entry else {}
        if composition:
            if composition.factors is None and effective not in state.factors:
                shares = _as_at_this_close(today, day, composition, can_wait=effective > ahead[0])
                yield from cap_shares(
                    today, day, rules, shares and entrants | shares, effective, "composition"
                )
        elif pending and not pending.capped:
            trigger: Trigger = "entry" if entrants else "review"
            yield from cap_shares(today, day, rules, entrants | pending.basket.uncapped, effective, trigger)
        elif effective == last and (entrants or (not pending and is_scheduled(last, rules, calendar))):
            busy, shares = True, entrants | (pending or state).basket.uncapped
            yield from cap_shares(today, day, rules, shares, last, "entry" if entrants else "scheduled")
    if not busy:
        yield from as_needed_due(today, day, rules, last)


def cap_by_hand(today: IndexDay, day: ClosedDay, limits: Capping, effective: date) -> Iterator[IndexCapped]:
    """The event keeps the limits, so that it can be held against corrected facts like any other capping."""
    members = (today.state.pending.get(effective) or today.state).basket.uncapped
    for capping in cap_shares(today, day, limits, members, effective, "by hand"):
        yield replace(capping, limits=limits)


def hand_cappings_due(today: IndexDay, day: ClosedDay) -> Iterator[IndexCapped]:
    """Those that were ordered on this close, unless a composition has since been given for their day."""
    for ordered in day.book.decisions_at(day.date, Stage.CAPPING_BY_HAND, today.index.code):
        replaced = day.book.composition(today.index, ordered.effective_on)
        if isinstance(ordered, IndexCapped) and ordered.limits and not replaced:
            yield from cap_by_hand(today, day, ordered.limits, ordered.effective_on)


def is_scheduled(effective: date, rules: Capping, calendar: Calendar) -> bool:
    return effective == capping_in_month(rules, effective, calendar)


def _as_at_this_close(today: IndexDay, day: ClosedDay, composition: Composition, can_wait: bool) -> Amounts:
    """Its shares are those after the actions up to its date, so these are undone to match today's closes.

    Nothing, if a member has no price yet and a later close will do.
    """
    effective, prices = composition.effective_on, day.state.market.prices
    children = {child for _, child in valueless_children(day, effective)}
    if can_wait and any(security not in prices for security in composition.shares.keys() - children):
        return {}
    if composition.by_weight or today.rules.weighting.rule != "market-value":
        return given_shares(composition, today.rules, prices)
    return {s: before_actions(s, q, effective, today.rules, day) for s, q in composition.shares.items()}


def _entrants(today: IndexDay, day: ClosedDay, effective: date) -> Amounts:
    entries = (each for each in day.book.adjustments(today.index, effective) if isinstance(each, AddMember))
    listed = day.state.market.is_listed
    shares = {}
    for each in (each for each in entries if listed(each.security)):
        shares[each.security] = q = entry_shares(each, today, day.opening)
        if q == each.shares and not day.book.keeps(Old.COMPOSITION_ON_THE_WRONG_BASE):
            shares[each.security] = before_actions(each.security, q, effective, today.rules, day)
    return shares

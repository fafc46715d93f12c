"""What a discretionary adjustment does to an index at the opening, valued on the previous close (IM 4.1)."""

from decimal import Decimal
from typing import assert_never

from domain.calculation.floating import counted_shares, float_factor
from domain.calculation.index_day import IndexDay
from domain.calculation.opening import Opening
from domain.calculation.state import Holding
from domain.calculation.weighting import average_shares
from domain.editions import Old
from domain.index import adjustments
from domain.index.decisions import ReviewHeld
from domain.values import ONE, ZERO, Amounts, Ratio, Refusal


def apply_adjustment(order: adjustments.AnyAdjustment, today: IndexDay, day: Opening) -> None:
    if isinstance(order, adjustments.MemberAdjustment) and (objection := _objection(order, today, day)):
        if order.inherited:
            if isinstance(order, adjustments.RemoveMember) and not day.book.keeps(Old.PARENT_NOT_FOLLOWED):
                _remove(order, today)  # A coming review may hold it.
            return
        raise Refusal(f"{day.subject(order.security)} {objection}.")
    match order:
        case adjustments.AddMember():
            _add(order, today, day)
        case adjustments.RemoveMember():
            _remove(order, today)
        case adjustments.SetShares():
            _set_shares(order, today)
        case adjustments.SuspendMember():
            today.state.suspended[order.security] = day.date
        case adjustments.ResumeMember():
            del today.state.suspended[order.security]
        case adjustments.Rebase():
            today.base_value = order.level
        case adjustments.SetFixing():
            today.fixing = order.level
        case adjustments.Discontinue():
            pass
        case _:
            assert_never(order)


def removal_losses(order: adjustments.AnyAdjustment, day: Opening) -> Amounts:
    """CI 5.1: what the index loses on each share that it gives up at a set price."""
    if (
        not isinstance(order, adjustments.RemoveMember)
        or order.price is None
        or order.security not in day.previous
    ):
        return {}
    return {order.security: day.previous[order.security] - day.converted_quote(order.price, order.security)}


def entry_shares(order: adjustments.AddMember, today: IndexDay, day: Opening) -> Decimal:
    count, rules = day.count(order.security), today.rules
    if rules.weighting.rule == "price":
        return ONE
    if not order.shares and (rules.weighting.rule == "equal" or _was_given_weights(today, day)):
        return average_shares(today.state.basket, order.security, day.market.prices)
    if order.shares or rules.shares == "daily":
        return order.shares or count.daily
    return counted_shares(count, rules) * float_factor(order.security, rules, day)


def _was_given_weights(today: IndexDay, day: Opening) -> bool:
    """Its shares then bear no relation to the market's, until a review gives it those again."""
    dates = (on for each in day.book.lineage(today.index) for on in each.compositions if on <= day.date)
    given = {on: found for on in dates if (found := day.book.composition(today.index, on))}
    if not (given and given[max(given)].by_weight):
        return False
    reviews = (each for each in today.index.decisions.values() if isinstance(each, ReviewHeld))
    return not any(max(given) < each.effective_on <= day.date and not each.shortage for each in reviews)


def _objection(order: adjustments.MemberAdjustment, today: IndexDay, day: Opening) -> str | None:
    if isinstance(order, adjustments.ResumeMember):
        return None if order.security in today.state.suspended else "is not suspended from the index"
    if isinstance(order, adjustments.RemoveMember) and order.price is not None and not order.inherited:
        is_new = any(each.child == order.security for each in day.spin_offs)
        if is_new and not day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
            return "is spun off that day, so it can leave at a set price only from the next"
    if order.security in today.state.offsets and isinstance(
        order, adjustments.RemoveMember | adjustments.SuspendMember
    ):
        return None  # It is a member until its first close, whatever is ordered from then.
    if not isinstance(order, adjustments.AddMember):
        return None if order.security in today.state.basket else "is not a member"
    if order.security in today.state.basket:
        return "is already a member"
    if not (day.market.is_listed(order.security) and day.market.prices.get(order.security)):
        return "is not listed, or has no previous price"
    return None if entry_shares(order, today, day) else "has no free float"


def _add(order: adjustments.AddMember, today: IndexDay, day: Opening) -> None:
    uncapped = entry_shares(order, today, day)
    holding = Holding(uncapped, uncapped * today.state.factors.get(day.date, {}).get(order.security, ONE))
    state, constituent = today.state, day.book.constituents[order.security]
    for basket in today.state.sitting():
        basket[order.security] = holding
    for pending in state.pending.values():
        # Listed too late for that review, it must not fall out again days after it entered.
        if pending.cut_off and constituent.listing.listed_on > pending.cut_off:
            pending.basket[order.security] = holding
    if today.rules.shares == "daily":
        profile = constituent.profile_on(day.date)
        state.pinned.pop(order.security, None)
        if order.shares or not (profile.gics and today.rules.universe.admits(profile)):
            state.pinned[order.security] = uncapped


def _remove(order: adjustments.RemoveMember, today: IndexDay) -> None:
    for basket in (today.state.basket, *(pending.basket for pending in today.state.pending.values())):
        basket.remove(order.security)
    if order.price is not None:
        today.state.offsets.pop(order.security, None)
    if today.rules.shares == "daily":
        today.state.pinned[order.security] = ZERO


def _set_shares(order: adjustments.SetShares, today: IndexDay) -> None:
    held = today.state.basket[order.security]
    ratio = Ratio(order.shares, held.shares)
    for basket in today.state.sitting():
        basket[order.security] = basket[order.security].scaled(ratio)
    if today.rules.shares == "daily":
        today.state.pinned[order.security] = order.shares

"""Opens one index: its holdings are brought up to date, and chained from yesterday's close."""

from collections.abc import Iterable

from domain.calculation.adjustments import apply_adjustment, removal_losses
from domain.calculation.children import hold_at_zero, include_children, restore_orders, unfounded
from domain.calculation.decrement import charges, valued_as
from domain.calculation.holdings import carry_daily, carry_periodic, follow_daily_rule, given_basket
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import surviving_part
from domain.calculation.opening import Opening
from domain.calculation.state import IndexState, State
from domain.calculation.weighting import weigh
from domain.editions import Old
from domain.index.adjustments import AnyAdjustment
from domain.index.aggregate import Index
from domain.values import DAY, Refusal


def open_index(index: Index, whole: State, day: Opening, parent: IndexDay | None, chained: bool) -> IndexDay:
    """Bring the holdings up to date and, if it is to be `chained`, link them to yesterday's close."""
    rules = index.rules_on(day.date)
    if rules.decrement and parent:
        rules = valued_as(parent.rules, rules)
    if index.code not in whole.indices:
        state = whole.indices[index.code] = IndexState()
        return IndexDay(index, rules, state)
    state = whole.indices[index.code]
    today = IndexDay(index, rules, state)
    if day.date in day.book.adjusted_on or day.departures:
        _bear_removals(today, day)
    if state.basket.later or state.pending:
        restore_orders(state)
    if rules.shares == "parent":
        _mirror_parent(today, whole)
    elif rules.shares == "daily":
        carry_daily(state, rules, day)
        if day.date in index.methodologies:
            everything = day.market.counts.keys() - set(state.basket.for_one_day)
            follow_daily_rule(state, rules, day, everything, day.previous, day.date - DAY)
    else:
        _open_periodic(today, day, parent)
    _adjust(today, day, is_base_date=False)
    today.kept = state.basket.value is not None
    if chained and state.levels and today.base_value is None:
        today.links = today.linked(day)
    if rules.decrement and state.levels and whole.day:
        days = (day.date - whole.day).days
        today.charges = charges(rules.decrement, state.levels, days, parent.charges if parent else None)
    return today


def start_index(today: IndexDay, whole: State, day: Opening) -> None:
    """The base date. Nothing is valued on the day before, so a member needs only that day's close."""
    prices = day.market.prices
    if today.rules.shares == "parent":
        _mirror_parent(today, whole)
    elif today.rules.shares == "daily":
        listed_by = day.date - DAY if day.book.keeps(Old.LISTED_BEFORE_THE_BASE_DATE) else day.date
        follow_daily_rule(today.state, today.rules, day, day.market.counts, prices, listed_by)
    else:
        _bring_into_force(today, day, "a price on the base date")
    _adjust(today, day, is_base_date=True)


def _bear_removals(today: IndexDay, day: Opening) -> None:
    book, shares, holder = day.book, today.state.basket.shares, today.index
    while holder.rules_on(day.date).shares == "parent" and holder.definition.parent:
        holder = book.indices[holder.definition.parent]
    losses = {security: left.loss for security, left in day.departures.items()}
    for adjustment in book.adjustments(holder, day.date):
        try:
            losses |= removal_losses(adjustment, day)
        except Refusal as refusal:
            day.faults.append(f"adjustment {adjustment.id} of {holder.code}: {refusal}")
    today.losses = {security: loss for security, loss in losses.items() if loss and security in shares}
    today.survival = surviving_part(shares, today.losses, day)


def _mirror_parent(today: IndexDay, whole: State) -> None:
    parent = whole.indices.get(today.index.definition.parent or "") or IndexState()
    today.state.basket, today.state.suspended = parent.basket.copy(), dict(parent.suspended)


def _open_periodic(today: IndexDay, day: Opening, parent: IndexDay | None) -> None:
    carry_periodic(today.state.basket, today.index, today.rules, day)
    for pending in today.state.pending.values():
        carry_periodic(pending.basket, today.index, today.rules, day)
    replaced = _bring_into_force(today, day, "a previous price")
    if parent and parent.dropped and today.rules.follows_parent and not replaced:
        _lose_with_parent(today, parent, day)


def _lose_with_parent(today: IndexDay, parent: IndexDay, day: Opening) -> None:
    """IM 2.5.1, where the parent has a review that this index does not, such as one from before its start."""
    if not day.book.keeps(Old.PARENT_NOT_FOLLOWED):
        today.dropped = [security for security in parent.dropped if security in today.state.basket]
        for basket in today.state.sitting():
            for security in today.dropped:
                basket.remove(security)


def _bring_into_force(today: IndexDay, day: Opening, needed: str) -> bool:
    """Returns whether the index has got new members, and not just new capping factors."""
    index, state = today.index, today.state
    replaced, before = False, state.basket
    for effective in sorted(filter(day.date.__ge__, state.pending)):
        pending = state.pending.pop(effective)
        if pending.cut_off and not pending.weighted:  # Its rulebook, or its day, has changed since.
            weigh(pending.basket, today.rules, day.market)
        state.basket, replaced = pending.basket, replaced or pending.cut_off is not None
    if composition := day.book.composition(index, day.date):
        state.basket = given_basket(composition, state.factors.get(day.date, {}), index, today.rules, day)
        replaced = True
        unpriced = [security for security in state.basket.shares if security not in day.market.prices]
        if day.date in index.compositions and not day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
            unpriced += unfounded(composition, state, day)
        for security in unpriced:
            state.basket.remove(security)
            day.faults.append(
                f"{index.place_of(composition, security)}: {day.subject(security)} is a member with "
                f"no price. It needs {needed}: import its prices, or correct the composition."
            )
    if replaced:  # A capping of the old members has nothing to say about the new.
        state.pending = {
            effective: pending for effective, pending in state.pending.items() if pending.cut_off
        }
        today.dropped = before.shares.keys() - state.basket.shares.keys()
    return replaced


def _adjust(today: IndexDay, day: Opening, is_base_date: bool) -> None:
    orders, state = day.book.adjustments(today.index, day.date), today.state
    has_children = day.market.untraded or day.spin_offs or state.offsets
    if has_children and today.rules.shares != "parent" and not day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
        # A child comes with what is held of its parent in the end, and only then can be adjusted itself.
        children = {spin_off.child for spin_off in day.spin_offs}
        _apply((order for order in orders if children.isdisjoint(order.securities())), today, day)
        composition = day.book.composition(today.index, day.date)
        if composition or not is_base_date:
            include_children(state.basket, today.rules, day, composition.shares if composition else ())
        for pending in state.pending.values():
            include_children(pending.basket, today.rules, day)
        _apply((order for order in orders if not children.isdisjoint(order.securities())), today, day)
        hold_at_zero(today, day)
    elif orders:
        _apply(orders, today, day)
    if day.excluded or state.suspended:
        out = (security for security in {*day.excluded, *state.suspended} if security in state.basket)
        today.excluded = sorted(security for security in out if today.leaves_out(security, day))
    if today.state.factors:
        today.state.factors = {on: factors for on, factors in today.state.factors.items() if on > day.date}


def _apply(orders: Iterable[AnyAdjustment], today: IndexDay, day: Opening) -> None:
    for order in orders:
        try:
            apply_adjustment(order, today, day)
        except Refusal as refusal:
            day.faults.append(f"adjustment {order.id} of {today.index.code}: {refusal}")

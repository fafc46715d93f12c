"""Opens one index: its holdings are brought up to date, and chained from yesterday's close."""

from domain.calculation.adjustments import apply_adjustment, removal_losses
from domain.calculation.decrement import charges, valued_as
from domain.calculation.holdings import carry_daily, carry_periodic, follow_daily_rule, given_basket
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import surviving_part
from domain.calculation.opening import Opening
from domain.calculation.state import IndexState, State
from domain.calculation.weighting import weigh
from domain.index.aggregate import Index
from domain.values import Refusal


def open_index(index: Index, whole: State, day: Opening, parent: IndexDay | None) -> IndexDay:
    """Bring the holdings up to date and chain them from yesterday's close."""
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
    if rules.shares == "parent":
        _mirror_parent(today, whole)
    elif rules.shares == "daily":
        carry_daily(state, rules, day)
        if day.date in index.methodologies:
            everything = day.market.counts.keys() - set(state.basket.for_one_day)
            follow_daily_rule(state, rules, day, everything, day.previous)
    else:
        _open_periodic(today, day)
    _adjust(today, day)
    today.kept = state.basket.value is not None
    if state.levels and today.base_value is None:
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
        follow_daily_rule(today.state, today.rules, day, day.market.counts, prices)
    else:
        _bring_into_force(today, day, "a price on the base date")
    _adjust(today, day)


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


def _open_periodic(today: IndexDay, day: Opening) -> None:
    carry_periodic(today.state.basket, today.index, today.rules, day)
    for pending in today.state.pending.values():
        carry_periodic(pending.basket, today.index, today.rules, day)
    _bring_into_force(today, day, "a previous price")


def _bring_into_force(today: IndexDay, day: Opening, needed: str) -> None:
    index, state = today.index, today.state
    replaced = False
    for effective in sorted(filter(day.date.__ge__, state.pending)):
        pending = state.pending.pop(effective)
        if pending.cut_off and not pending.weighted:  # Its rulebook, or its day, has changed since.
            weigh(pending.basket, today.rules, day.market)
        state.basket, replaced = pending.basket, replaced or pending.cut_off is not None
    if composition := day.book.composition(index, day.date):
        state.basket = given_basket(composition, state.factors.get(day.date, {}), index, today.rules, day)
        replaced = True
        for security in [security for security in state.basket.shares if security not in day.market.prices]:
            state.basket.remove(security)
            day.faults.append(
                f"{index.place_of(composition, security)}: {day.subject(security)} is a member with "
                f"no price. It needs {needed}: import its prices, or correct the composition."
            )
    if replaced:  # A capping of the old members has nothing to say about the new.
        state.pending = {
            effective: pending for effective, pending in state.pending.items() if pending.cut_off
        }


def _adjust(today: IndexDay, day: Opening) -> None:
    for adjustment in day.book.adjustments(today.index, day.date):
        try:
            apply_adjustment(adjustment, today, day)
        except Refusal as refusal:
            day.faults.append(f"adjustment {adjustment.id} of {today.index.code}: {refusal}")
    if day.excluded or today.state.suspended:
        today.excluded = sorted(s for s in {*day.excluded, *today.state.suspended} if s in today.state.basket)
    if today.state.factors:
        today.state.factors = {on: factors for on, factors in today.state.factors.items() if on > day.date}

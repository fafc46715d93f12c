"""A direct spin-off's child in an index (IM 4.7.1). Its price of 0 only offsets its parent's fall.

Until the child trades, an index therefore holds it for exactly the parent shares that have borne that fall.
Whatever else is ordered for it, by a review, a capping or a person, waits for its first close. While an index
opens, its basket holds what is ordered; `hold_at_zero` then sets that aside in `Basket.later`.
"""

from collections.abc import Container, Iterable

from domain.calculation.index_day import IndexDay
from domain.calculation.opening import Opening
from domain.calculation.state import NOTHING, Basket, Holding, IndexState, Unparted
from domain.index.orders import Composition
from domain.rulebook.model import Rulebook
from domain.values import SecurityId


def restore_orders(state: IndexState) -> None:
    for basket in (state.basket, *(pending.basket for pending in state.pending.values())):
        while basket.later:
            child, holding = basket.later.popitem()
            _put(basket, child, holding)


def include_children(
    basket: Basket, rules: Rulebook, day: Opening, given: Container[SecurityId] = ()
) -> None:
    """Each of today's children comes with its parent. Two share classes may both get it."""
    for link in day.unparted:
        if link.ex_date == day.date and link.parent in basket and link.child not in given:
            basket.add(link.child, _share_of(link, basket, rules))


def hold_at_zero(today: IndexDay, day: Opening) -> None:
    """The last step of an opening. On a day that closes at a base value, no fall needs offsetting."""
    state, basket, prices = today.state, today.state.basket, day.market.prices
    from_previous_close = state.levels and today.base_value is None
    earlier, state.offsets = state.offsets if from_previous_close else {}, {}
    for child in _parents_first(day):
        if prices.get(child) != 0:
            continue
        offsets = earlier.get(child, {})
        if effect := day.effects.get(child):
            ratio = today.rules.share_ratio(effect.split, effect.rights, effect.tendered)
            offsets = {parent: holding.scaled(ratio) for parent, holding in offsets.items()}
        links = [link for link in day.unparted if link.child == child and from_previous_close]
        for link in links:  # The fall is still to come, and so follows the parent's shares.
            offsets.pop(link.parent, None)
        for link in links:
            if _bears_the_fall(link.parent, today, day):
                offsets[link.parent] = offsets.get(link.parent, NOTHING).plus(
                    _share_of(link, basket, today.rules)
                )
        held, ordered = NOTHING, basket.get(child)
        for holding in offsets.values():
            held, state.offsets[child] = held.plus(holding), offsets
        if held != ordered:
            basket.later[child] = ordered
            _put(basket, child, held)
    for child in (spin_off.child for spin_off in day.spin_offs):
        if not day.book.takes(today.index, child, day.date):  # IM 4.7.1, CI 5.1
            basket.later[child] = NOTHING
            for pending in state.pending.values():
                pending.basket.remove(child)


def unfounded(composition: Composition, state: IndexState, day: Opening) -> list[SecurityId]:
    """The children that it holds at 0 with no parent's fall, now or earlier, to offset."""
    founded = {*state.offsets, *(link.child for link in day.unparted if link.parent in composition.shares)}
    return [s for s in composition.shares if day.market.prices.get(s) == 0 and s not in founded]


def _bears_the_fall(parent: SecurityId, today: IndexDay, day: Opening) -> bool:
    is_fixed = parent in day.fixed and day.market.prices.get(parent)
    return parent in today.state.basket and not (is_fixed or today.leaves_out(parent, day))


def _share_of(link: Unparted, basket: Basket, rules: Rulebook) -> Holding:
    ratio = link.ratio.times(link.tendered.inverse()) if rules.method == "divisor" else link.ratio
    return basket[link.parent].scaled(ratio)


def _parents_first(day: Opening) -> Iterable[SecurityId]:
    """A child may itself spin something off before it trades."""
    parents = {link.parent for link in day.unparted}
    return sorted(dict.fromkeys(day.market.untraded), key=lambda child: child not in parents)


def _put(basket: Basket, security: SecurityId, holding: Holding) -> None:
    if holding.shares:
        basket[security] = holding
    else:
        basket.remove(security)

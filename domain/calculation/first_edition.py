"""How edition 1 takes in a direct spin-off: before the day's adjustments, and by its GICS code alone.

It is kept for the ledgers that still follow that edition. `children.py` has the rule in force.
"""

from collections.abc import Container

from domain.calculation.opening import Opening
from domain.calculation.state import Basket, SpunOff
from domain.rulebook.model import Rulebook
from domain.values import Ratio, SecurityId


def include_for_one_day(basket: Basket, day: Opening) -> None:
    """In a daily index."""
    for spin_off in day.spin_offs:
        if spin_off.parent in basket:
            effect = day.effect(spin_off.parent)
            _include(basket, spin_off, effect.split.times(effect.rights))
            basket.for_one_day.append(spin_off.child)


def include_children(
    basket: Basket, rules: Rulebook, day: Opening, given: Container[SecurityId] = ()
) -> None:
    for spin_off in day.spin_offs:
        if spin_off.parent in basket:
            if spin_off.child not in given:
                effect = day.effect(spin_off.parent)
                _include(basket, spin_off, rules.share_ratio(effect.split, effect.rights, effect.tendered))
            if not rules.universe.admits_gics(day.book.constituents[spin_off.child].profile_on(day.date)):
                basket.for_one_day.append(spin_off.child)


def _include(basket: Basket, spin_off: SpunOff, parent_scaled_by: Ratio) -> None:
    ratio = spin_off.ratio.times(parent_scaled_by.inverse())
    basket.add(spin_off.child, basket[spin_off.parent].scaled(ratio))

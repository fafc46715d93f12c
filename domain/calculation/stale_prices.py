"""A price that is carried over an ex-date without a trade, and so still holds what has left the share.

A direct spin-off and a tender offer have no factor `j`, so they wait for the market to lower the price. Until
it does, the same value must not count twice.
"""

from collections.abc import Collection

from domain.calculation.opening import Effect, Opening
from domain.calculation.state import Unparted
from domain.values import UNCHANGED, ZERO, Amounts, SecurityId

_NO_EFFECT = Effect(ZERO, ZERO)


def carry_unparted(day: Opening) -> None:
    """Bring what waits for a trade to the shares after today's actions, and add what has parted today."""
    market, effects = day.market, day.effects
    links = [
        link._replace(ratio=link.ratio.times(effects.get(link.child, _NO_EFFECT).spread))
        for link in market.unparted
    ]
    today = (Unparted(day.date, each.parent, each.child, each.ratio, UNCHANGED) for each in day.spin_offs)
    children = {each.child for each in day.spin_offs}
    for link in (*links, *sorted(today, key=lambda link: link.parent in children)):
        effect = effects.get(link.parent, _NO_EFFECT)
        ratio, tendered = link.ratio.times(effect.spread.inverse()), link.tendered.times(effect.tendered)
        day.unparted.append(link._replace(ratio=ratio, tendered=tendered))

    for security, discount in market.tendered.items():
        if security in market.prices:
            effect = day.effect(security)
            effect.tender_discount += effect.spread.times(effect.tendered).inverse().of(discount)
    for security, effect in effects.items():
        if effect.tender_discount and security in market.prices:
            day.discounts[security] = effect.tender_discount
            # XD is paid on the shares that are bought back too, so the base keeps their dividend.
            paid = effect.ordinary * effect.factor
            effect.tender_discount -= effect.tendered.inverse().of(paid) - paid


def without_children(
    day: Opening, stale: Collection[SecurityId], close: Amounts, vwaps: Amounts
) -> tuple[list[Unparted], Amounts]:
    """A child's first price is taken from that of a parent which has not traded, in `close` and `vwaps`.

    Returns the spin-offs that still wait for either to trade, and the tender discounts that now apply.
    """
    waiting, discounts = [], {security: part for security, part in day.discounts.items() if security in stale}
    for link in day.unparted:
        if link.parent not in stale or link.child not in close:
            continue
        if not (value := link.ratio.of(close[link.child])):
            waiting.append(link)
        elif value < close[link.parent]:
            close[link.parent] -= value
            if vwaps.get(link.parent, ZERO) > value:
                vwaps[link.parent] -= value
            if link.parent in discounts:
                discounts[link.parent] += link.tendered.inverse().of(value) - value
    return waiting, discounts

"""Index shares that are not market values: given weights, equal weights, and one share of each.

They are figures, and follow a corrected price. Capping factors apply on top of them.
"""

from collections.abc import Collection
from decimal import Decimal

from domain.calculation.opening import Opening
from domain.calculation.state import Basket, Holding, IndexState, Market, Parked
from domain.index.orders import Composition
from domain.rulebook.model import Rulebook
from domain.values import ONE, ZERO, Amounts, SecurityId

NOTIONAL = Decimal(1_000_000_000)
"""What holdings that are set by weight are worth together. No level depends on it."""


def shares_for(weights: Amounts, prices: Amounts) -> Amounts:
    """A member with no price keeps its weight as a placeholder, for its caller to refuse."""
    each = NOTIONAL / sum(weights.values(), ZERO) if weights else ZERO
    return {s: each * weight / prices[s] if prices.get(s) else weight for s, weight in weights.items()}


def is_by_weight(composition: Composition, rules: Rulebook) -> bool:
    rule = rules.weighting.rule
    return rule == "equal" or (composition.by_weight and rule != "price")


def given_shares(composition: Composition, rules: Rulebook, prices: Amounts) -> Amounts:
    """The uncapped shares that a composition amounts to at these prices."""
    if rules.weighting.rule == "price":
        return dict.fromkeys(composition.shares, ONE)
    if not is_by_weight(composition, rules):
        return dict(composition.shares)
    return shares_for(
        composition.shares if composition.by_weight else dict.fromkeys(composition.shares, ONE), prices
    )


def opening_shares(composition: Composition, rules: Rulebook, day: Opening) -> Amounts:
    """Given weights hold at the start prices. Equal ones hold at the closes before, as after a review."""
    prices = day.market.prices
    is_open = prices is day.market.earlier_prices  # On a base date, the closes have taken their place.
    if rules.weighting.rule == "equal" and not composition.by_weight and is_open:
        prices = prices | {
            security: rules.share_ratio(effect.split, effect.rights, effect.tendered)
            .inverse()
            .of(effect.previous)
            for security, effect in day.effects.items()
            if effect.previous
        }
    return given_shares(composition, rules, prices)


def weigh(basket: Basket, rules: Rulebook, market: Market) -> None:
    """Give the members of a review their weighting, at the market's present prices."""
    if rules.weighting.rule == "market-value":
        return
    priced = {security: ONE for security in basket.shares if market.prices.get(security)}
    wanted = priced if rules.weighting.rule == "price" else shares_for(priced, market.prices)
    for spin_off in market.spin_offs:  # A child that has not traded only offsets its parent's fall.
        if spin_off.child in market.untraded and spin_off.child in basket and spin_off.parent in priced:
            growth = wanted[spin_off.parent] / basket.uncapped[spin_off.parent]
            wanted = wanted | {spin_off.child: basket.uncapped[spin_off.child] * growth}
    for security, shares in wanted.items():
        _set_uncapped(basket, security, shares)


def weigh_coming(state: IndexState, rules: Rulebook, day: Opening) -> None:
    """At a close: the reviews for which a capping would use it, or with no capping those of the next day."""
    horizon = day.book.calendar.shift(day.date, rules.capping.lag if rules.capping else 1)
    for effective, pending in state.pending.items():
        if pending.cut_off and not pending.weighted and effective <= horizon:
            weigh(pending.basket, rules, day.market)
            pending.weighted = True


def hold_one_of_each(basket: Basket, members_before: Collection[SecurityId], day: Opening) -> None:
    """After the day's actions. A spin-off keeps the number that it was given until it has a price."""
    for security, shares in list(basket.uncapped.items()):
        if shares != ONE and day.market.prices.get(security):
            _set_uncapped(basket, security, ONE)
    for target in day.departures.keys() & basket.parked.keys():
        holding, acquirer, _ = basket.parked[target]
        if acquirer in members_before:  # It has gained nothing that a failed takeover could take back.
            basket.parked[target] = Parked(holding)
        elif acquirer and acquirer in basket:
            basket.parked[target] = Parked(holding, acquirer, basket[acquirer])


def average_shares(basket: Basket, security: SecurityId, prices: Amounts) -> Decimal:
    """What gives a newcomer the average value of the members."""
    values = [value for member, q in basket.uncapped.items() if (value := q * prices.get(member, ZERO))]
    average = sum(values, ZERO) / len(values) if values else NOTIONAL
    return average / prices[security] if prices.get(security) else ZERO


def _set_uncapped(basket: Basket, security: SecurityId, shares: Decimal) -> None:
    """The capping factor stays."""
    held = basket[security]
    basket[security] = Holding(
        shares, shares if held.shares == held.uncapped else shares * held.shares / held.uncapped
    )

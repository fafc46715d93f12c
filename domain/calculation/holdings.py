"""Index shares: what each index holds once the day's actions and changes have taken effect (IM 3.4, 4)."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from domain.calculation import first_edition
from domain.calculation.opening import Effect, Opening
from domain.calculation.state import Basket, Departure, Holding, IndexState, Parked
from domain.calculation.weighting import hold_one_of_each, is_by_weight, opening_shares
from domain.editions import Old
from domain.index.aggregate import Index
from domain.index.orders import Composition
from domain.rulebook.model import Rulebook
from domain.values import DAY, UNCHANGED, Amounts, Ratio, SecurityId, tidy

SHARE_BID = Decimal("0.75")
"""CI 5.1: a mixed bid counts as a bid in shares from this part of its value."""


def share_ratio(effect: Effect, rules: Rulebook) -> Ratio:
    return rules.share_ratio(effect.split, effect.rights, effect.tendered)


def follow_daily_rule(
    state: IndexState,
    rules: Rulebook,
    day: Opening,
    securities: Iterable[SecurityId],
    prices: Amounts,
    listed_by: date,
) -> None:
    """IM 2.2, 3.4.1: every share that fits, from its second day, with all its eligible shares."""
    for security in sorted(securities):
        constituent, shares = day.book.constituents[security], None
        # A spin-off that has not traded stays at 0, or the index would lose what its parent fell by.
        priced = prices.get(security) or (security in prices and security in state.basket)
        if priced and day.market.is_listed(security):
            profile = constituent.profile_on(day.date)
            fits = (
                profile.gics and constituent.listing.listed_on <= listed_by and rules.universe.admits(profile)
            )
            shares = state.pinned.get(security, day.count(security).daily if fits else None)
        if shares:
            state.basket[security] = Holding(shares, shares)
        else:
            state.basket.remove(security)


def carry_daily(state: IndexState, rules: Rulebook, day: Opening) -> None:
    basket = state.basket
    for security in state.pinned.keys() & day.effects.keys() if state.pinned else ():
        state.pinned[security] = share_ratio(day.effects[security], rules).of(state.pinned[security])
    if basket.for_one_day or day.changed:
        for_one_day, basket.for_one_day = basket.for_one_day, []
        returned = {
            security: day.market.prices[security] for security in day.returns if security in day.market.prices
        }
        follow_daily_rule(
            state, rules, day, day.changed.union(for_one_day), day.previous | returned, day.date - DAY
        )
    if day.spin_offs and day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
        first_edition.include_for_one_day(basket, day)


def carry_periodic(basket: Basket, index: Index, rules: Rulebook, day: Opening) -> None:
    """IM 4.2: between reviews, shares move only with actions that give every shareholder a part."""
    by_price = set(basket.shares) if rules.weighting.rule == "price" else None
    while basket.for_one_day:
        basket.remove(basket.for_one_day.pop())
    for security in day.returns:
        _undo_takeover(basket, security, day)
    for security, effect in day.effects.items():
        if security in basket and (ratio := share_ratio(effect, rules)) != UNCHANGED:
            basket[security] = basket[security].scaled(ratio)
    if day.effects and basket.parked:
        _scale_parked(basket, rules, day)
    for security, departure in day.departures.items():
        if security in basket:
            _hand_over(basket, security, departure, index, rules, day)
    if by_price is not None:
        hold_one_of_each(basket, by_price, day)
    if day.spin_offs and day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
        first_edition.include_children(basket, rules, day)


def given_basket(
    composition: Composition, factors: Amounts, index: Index, rules: Rulebook, day: Opening
) -> Basket:
    """A user's composition, which is in shares after the day's actions."""
    basket = Basket(opening_shares(composition, rules, day))
    basket.cap(factors if composition.factors is None else composition.factors)
    for security in composition.shares:
        if not day.market.is_listed(security):
            gone = "has left the exchange" if security in day.market.gone else "is not yet listed"
            day.faults.append(f"{index.place_of(composition, security)}: {day.subject(security)} {gone}.")
            basket.remove(security)
        elif day.market.prices.get(security) == 0 and is_by_weight(composition, rules):
            day.faults.append(
                f"{index.place_of(composition, security)}: {day.subject(security)} has not traded since its "
                "spin-off, so it can have no weight. Leave it out, or move the composition to a later day."
            )
    if day.book.keeps(Old.CHILD_WITHOUT_ITS_PARENT):
        first_edition.include_children(basket, rules, day, given=composition.shares)
    return basket


def _hand_over(
    basket: Basket, target: SecurityId, departure: Departure, index: Index, rules: Rulebook, day: Opening
) -> None:
    """IM 4.8: the target leaves, and a listed acquirer gains what is paid in its shares."""
    holding, acquirer = basket[target], departure.acquirer
    basket.remove(target)
    basket.parked[target] = Parked(holding)
    if acquirer is None or not _may_enter(acquirer, index, rules, day):
        return
    if not day.market.prices.get(acquirer) or (
        rules.method == "divisor" and departure.part_in_shares is None
    ):
        day.faults.append(
            f"{index.code} cannot value the merger of {day.subject(target)}: the acquirer "
            f"{day.book.ticker(acquirer, day.date)} has no close on the day before, or on announced_on."
        )
    elif rules.method == "chain" or tidy(departure.part_in_shares or SHARE_BID) >= SHARE_BID:
        gained = holding.scaled(departure.ratio)
        basket.add(acquirer, gained)
        basket.parked[target] = Parked(holding, acquirer, gained)


def _may_enter(acquirer: SecurityId, index: Index, rules: Rulebook, day: Opening) -> bool:
    """CI 5.1. For an index that it may not enter, its shares are as good as cash."""
    if day.book.keeps(Old.ANY_ACQUIRER):
        return True
    kind = day.book.constituents[acquirer].profile_on(day.date).kind
    fits = rules.method == "chain" or kind in rules.universe.kinds
    return fits and acquirer not in day.book.excluded(index, day.date)


def _scale_parked(basket: Basket, rules: Rulebook, day: Opening) -> None:
    for target, (holding, acquirer, gained) in basket.parked.items():
        if target in day.effects:
            holding = holding.scaled(share_ratio(day.effects[target], rules))
        if acquirer in day.effects:
            gained = gained.scaled(share_ratio(day.effects[acquirer], rules))
        basket.parked[target] = Parked(holding, acquirer, gained)


def _undo_takeover(basket: Basket, target: SecurityId, day: Opening) -> None:
    if (parked := basket.parked.pop(target, None)) is None:
        return
    basket[target] = parked.holding
    if parked.acquirer and parked.acquirer in basket:
        held, gained = basket[parked.acquirer], parked.gained
        if tidy(held.uncapped) > tidy(gained.uncapped) and tidy(held.shares) > tidy(gained.shares):
            basket[parked.acquirer] = Holding(held.uncapped - gained.uncapped, held.shares - gained.shares)
        else:
            basket.remove(parked.acquirer)

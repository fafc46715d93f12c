"""Opens the market: new listings and facts, and the day's corporate actions in their order."""

from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from domain.book import Book
from domain.calculation.actions import apply_action
from domain.calculation.opening import Opening
from domain.calculation.stale_prices import carry_unparted
from domain.calculation.state import Count, Market
from domain.editions import Old
from domain.values import DAY, ZERO, Facts, Refusal, SecurityId


def open_market(market: Market, book: Book, yesterday: date | None, day: date) -> Opening:
    previous = market.prices
    opening = Opening(day, book, market, previous, market.earlier_prices, changed=set(market.newly_priced))
    market.prices = market.earlier_prices = previous.copy()
    market.newly_priced = []
    for skipped in _days_between(book, yesterday, day):
        early = Opening(skipped, book, market, {}, {}, changed=opening.changed, faults=opening.faults)
        _apply_dated_facts(early)
    _apply_dated_facts(opening)
    if yesterday is None or yesterday.month != day.month:
        _take_vps_counts(opening)
    if (opening.effects or opening.spin_offs or market.unparted or market.tendered) and not book.keeps(
        Old.STALE_PRICES
    ):
        carry_unparted(opening)
    for security, how in market.held.items():
        (opening.demerging if how == "exclude" else opening.fixed).append(security)
    opening.excluded = [*market.conditional, *opening.demerging]
    return opening


def _days_between(book: Book, yesterday: date | None, day: date) -> Iterable[date]:
    """Facts may be dated on a weekend, or before the ledger's first day."""
    if yesterday is None:
        return sorted(dated for dated in {*book.facts_on, *book.actions_on} if dated < day)
    return [yesterday + n * DAY for n in range(1, (day - yesterday).days)]


def _apply_dated_facts(day: Opening) -> None:
    book, market = day.book, day.market
    for action_id in book.announced_on.get(day.date - DAY, ()):
        action = book.actions[action_id]
        if action.ex_date >= day.date and (close := market.prices.get(action.terms.counterpart() or 0)):
            market.offer_prices[action_id] = close
    if day.date not in book.facts_on and day.date not in book.actions_on:
        return
    constituents = [book.constituents[security] for security in sorted(book.facts_on.get(day.date, ()))]
    for constituent in constituents:
        if constituent.listing.listed_on == day.date:
            market.counts[constituent.id] = Count(ZERO)
            _recount_from_facts(day, constituent.id, constituent.listing.facts)
    for action in book.actions_due(day.date):
        try:
            apply_action(action, day)
        except Refusal as refusal:
            day.faults.append(f"{book.place_of(action)}: {refusal}")
    for constituent in constituents:
        if facts := constituent.changes.get(day.date):
            _recount_from_facts(day, constituent.id, facts)
    _carry_prices(day)
    _carry_offers(day)


def _recount_from_facts(day: Opening, security: SecurityId, facts: Facts) -> None:
    """A row's counts are those after the day's actions."""
    count = day.count(security)
    given = {"outstanding": facts.shares, "treasury": facts.treasury_shares, "vps": facts.vps_shares}
    count = replace(count, **{name: shares for name, shares in given.items() if shares is not None})
    if facts.primary_listing:
        count = replace(count, vps=None, vps_taken=None)
    elif count.vps_taken is None:
        count = replace(count, vps_taken=count.vps)
    try:
        day.recount(security, count)
    except Refusal as refusal:
        day.faults.append(str(refusal))


def _carry_prices(day: Opening) -> None:
    market = day.market
    for security, effect in day.effects.items():
        if effect.price:
            market.prices[security] = effect.price
        if security in market.vwaps:
            market.vwaps[security] = (market.vwaps[security] - effect.dividend) * effect.factor
            if market.vwaps[security] <= 0:  # An old VWAP that a dividend has used up is no price.
                del market.vwaps[security]
    for security in day.departures:
        for kept in (market.prices, market.vwaps, market.held, market.suspended):
            kept.pop(security, None)


def _carry_offers(day: Opening) -> None:
    """What is remembered of a takeover is in the acquirer's shares, and follows their number."""
    market = day.market
    for action_id, close in market.offer_prices.items():
        if effect := day.effects.get(day.book.actions[action_id].terms.counterpart() or 0):
            market.offer_prices[action_id] = effect.split.inverse().of(close)
    for target, left in market.gone.items():
        if left.acquirer in day.effects and target not in day.departures:
            effect = day.effects[left.acquirer]
            market.gone[target] = left._replace(issued=effect.split.times(effect.rights).of(left.issued))


def _take_vps_counts(day: Opening) -> None:
    for security, count in day.market.counts.items():
        if count.vps != count.vps_taken:
            day.market.counts[security] = replace(count, vps_taken=count.vps)
            day.changed.add(security)

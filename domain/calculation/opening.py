"""The market before the first trade: new listings and facts, and the day's corporate actions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from msgspec.structs import replace

from domain.calculation.state import Amounts, Count, Departure, Market, SpunOff
from domain.values.calendar import DAY
from domain.values.errors import Refusal
from domain.values.events import SecurityId
from domain.values.numbers import ONE, ZERO
from domain.values.ratio import UNCHANGED, Ratio
from domain.values.security import NOK, Facts

if TYPE_CHECKING:
    from domain.book import Book


@dataclass(slots=True)
class Effect:
    """What one day's actions do to one security. Without a price, `previous` and `price` are 0."""

    previous: Decimal
    price: Decimal
    """The start price, `(p - d) * j`, after the steps so far."""
    ordinary: Decimal = ZERO
    special: Decimal = ZERO
    factor: Decimal = ONE
    split: Ratio = UNCHANGED
    """Splits and bonus issues, which scale the shares in every index."""
    rights: Ratio = UNCHANGED
    """Rights issues, which scale them under the chain method only."""
    tendered: Ratio = UNCHANGED
    tender_discount: Decimal = ZERO
    """A tender offer lowers shares and price under the divisor method only."""

    @property
    def dividend(self) -> Decimal:
        return self.ordinary + self.special

    def pay(self, cash: Decimal, special: bool) -> None:
        self.price -= cash
        if special:
            self.special += cash
        else:
            self.ordinary += cash

    def dilute(self, by: Ratio) -> None:
        self.price, self.factor = by.of(self.price), by.of(self.factor)


@dataclass(slots=True)
class Opening:
    """One day's opening. When it is done, `market.prices` holds the start prices."""

    date: date
    book: Book
    market: Market
    previous: Amounts
    penultimate: Amounts
    effects: dict[SecurityId, Effect] = field(default_factory=dict)
    departures: dict[SecurityId, Departure] = field(default_factory=dict)
    returns: list[SecurityId] = field(default_factory=list)
    spin_offs: list[SpunOff] = field(default_factory=list)
    set_prices: Amounts = field(default_factory=dict)
    set_vwaps: dict[SecurityId, Decimal | None] = field(default_factory=dict)
    excluded: list[SecurityId] = field(default_factory=list)
    changed: set[SecurityId] = field(default_factory=set)
    """Securities whose place in a daily index or a segment may differ from yesterday's."""
    faults: list[str] = field(default_factory=list)
    """Why the day cannot be closed on these facts. A command refuses them; a replay never meets one."""

    def subject(self, security: SecurityId) -> str:
        return f"{self.book.ticker(security, self.date)} on {self.date}"

    def effect(self, security: SecurityId) -> Effect:
        if security not in self.effects:
            left = self.market.gone.get(security)  # It acts only if its takeover is later called off.
            previous = self.market.prices.get(security, left.last_price if left else ZERO)
            self.effects[security] = Effect(previous, previous)
        return self.effects[security]

    def count(self, security: SecurityId) -> Count:
        return self.market.counts[security]

    def recount(self, security: SecurityId, count: Count) -> None:
        if count.free_of_treasury <= 0 or count.eligible < 0:
            raise Refusal(
                f"{self.subject(security)} would have no shares left outside treasury: "
                f"{count.outstanding:f} outstanding, {count.treasury:f} in treasury. Check the shares."
            )
        if count.eligible > count.outstanding:
            raise Refusal(
                f"{self.subject(security)} would have more shares in VPS, {count.eligible:f}, than "
                f"outstanding, {count.outstanding:f}. Check vps_shares and shares."
            )
        self.market.counts[security] = count
        self.changed.add(security)

    def depart(self, security: SecurityId, departure: Departure) -> None:
        self.market.gone[security] = self.departures[security] = departure
        self.changed.add(security)

    def cum_rate(self, currency: str) -> Decimal:
        """NOK for one unit, on the trading day before."""
        return ONE if currency == NOK else self.book.rate(currency, self.book.calendar.shift(self.date, -1))

    def quoted_in_nok(self, price: Decimal, security: SecurityId) -> Decimal:
        return price * self.cum_rate(self.book.constituents[security].profile_on(self.date).currency)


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
    opening.excluded = [*market.conditional, *(s for s, how in market.held.items() if how == "exclude")]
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
            action.terms.apply(day, action)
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

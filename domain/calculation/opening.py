"""The market before the first trade, and what the day's actions have done to each security."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from domain.book import Book
from domain.calculation.state import Count, Departure, Market, SpunOff, Unparted
from domain.values import ONE, UNCHANGED, ZERO, Amounts, Ratio, Refusal, SecurityId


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
    spread: Ratio = UNCHANGED
    """Splits, bonus issues and rights issues: the shares over which the value of one is spread."""
    tendered: Ratio = UNCHANGED
    tender_discount: Decimal = ZERO
    """A tender offer lowers shares and price under the divisor method only."""
    country: str | None = None
    """The one that withholds tax from its cash."""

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
    unparted: list[Unparted] = field(default_factory=list)
    """Today's direct spin-offs, and earlier ones that are still in their parent's previous close."""
    discounts: Amounts = field(default_factory=dict)
    """What tender offers take off start prices, under the divisor method."""
    set_prices: Amounts = field(default_factory=dict)
    set_vwaps: dict[SecurityId, Decimal | None] = field(default_factory=dict)
    excluded: list[SecurityId] = field(default_factory=list)
    demerging: list[SecurityId] = field(default_factory=list)
    """Those among the excluded that are so by the method `exclude`."""
    fixed: list[SecurityId] = field(default_factory=list)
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

    def cum_rate(self, currency: str | None) -> Decimal:
        """The ledger's currency for one unit, on the trading day before. None is the ledger's own."""
        if currency is None or currency == self.book.currency:
            return ONE
        return self.book.rate(currency, self.book.calendar.shift(self.date, -1))

    def converted_quote(self, price: Decimal, security: SecurityId) -> Decimal:
        return price * self.cum_rate(self.book.constituents[security].profile_on(self.date).currency)

"""Everything that one day hands on to the next. A stored copy is a checkpoint.

The state after a day depends on no fact dated later, so a correction can start from the last
checkpoint before it. All prices here are in the ledger's currency.
"""

from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct, field
from msgspec.structs import replace

from domain.values import ONE, UNCHANGED, ZERO, Amounts, Ratio, SecurityId, Variant


class Count(Struct, frozen=True, omit_defaults=True):
    outstanding: Decimal
    treasury: Decimal = ZERO
    vps: Decimal | None = None
    vps_taken: Decimal | None = None
    """IM 3.4.1: the VPS count as the daily indices took it, on the first trading day of the month."""

    @property
    def free_of_treasury(self) -> Decimal:
        return self.outstanding - self.treasury

    @property
    def eligible(self) -> Decimal:
        """IM 2.1: no treasury shares, and of a secondary listing only those registered in VPS."""
        return self.free_of_treasury if self.vps is None else self.vps

    @property
    def daily(self) -> Decimal:
        return self.free_of_treasury if self.vps_taken is None else self.vps_taken

    def scaled(self, ratio: Ratio) -> "Count":
        vps, taken = (count and ratio.of(count) for count in (self.vps, self.vps_taken))
        return Count(ratio.of(self.outstanding), ratio.of(self.treasury), vps, taken)

    def issue(self, shares: Decimal) -> "Count":
        vps = None if self.vps is None else self.vps + shares
        return replace(self, outstanding=self.outstanding + shares, vps=vps)

    def with_more_outstanding(self, shares: Decimal) -> "Count":
        """After a merger. Where the new shares are registered shows only in the next VPS count."""
        return replace(self, outstanding=self.outstanding + shares)


class Departure(NamedTuple):
    """How a security left the exchange."""

    last_price: Decimal
    loss: Decimal = ZERO
    """Its previous close less the price that it was removed at."""
    acquirer: SecurityId | None = None
    ratio: Ratio = UNCHANGED
    issued: Decimal = ZERO
    part_in_shares: Decimal | None = None


class SpunOff(NamedTuple):
    ex_date: date
    parent: SecurityId
    child: SecurityId
    ratio: Ratio
    turnover_kept: Decimal | None


class Unparted(NamedTuple):
    """A direct spin-off whose child is still in the parent's price, since neither has traded."""

    ex_date: date
    parent: SecurityId
    child: SecurityId
    ratio: Ratio
    """The child's shares in one of the parent's, as both are now."""
    tendered: Ratio
    """What tender offers have since left of a holding in the parent, under the divisor method."""


class Market(Struct, omit_defaults=True):
    counts: dict[SecurityId, Count] = {}
    gone: dict[SecurityId, Departure] = {}
    prices: Amounts = {}
    vwaps: Amounts = {}
    """The latest VWAP of each security, carried through its actions since."""
    earlier_prices: Amounts = {}
    """The last day's start prices: the closes before, by which a tender offer's premium is measured."""
    offer_prices: dict[str, Decimal] = {}
    """For each coming merger, the acquirer's close on the day that the terms were published."""
    newly_priced: list[SecurityId] = []
    untraded: list[SecurityId] = []
    """Spin-offs that count at 0 until their first trade."""
    held: dict[SecurityId, Literal["fixed_price", "exclude"]] = {}
    """Securities that are treated so through their first traded day from an ex-date."""
    suspended: dict[SecurityId, date] = {}
    conditional: dict[SecurityId, date] = {}
    provided: dict[SecurityId, date] = {}
    spin_offs: list[SpunOff] = []
    unparted: list[Unparted] = []
    tendered: Amounts = {}
    """What the divisor method takes off the price of each that has not traded since its tender offer."""

    def is_listed(self, security: SecurityId) -> bool:
        return security in self.counts and security not in self.gone


class Holding(NamedTuple):
    uncapped: Decimal
    shares: Decimal

    def scaled(self, ratio: Ratio) -> "Holding":
        return Holding(ratio.of(self.uncapped), ratio.of(self.shares))

    def plus(self, more: "Holding") -> "Holding":
        return Holding(self.uncapped + more.uncapped, self.shares + more.shares)


NOTHING = Holding(ZERO, ZERO)


class Parked(NamedTuple):
    """What a takeover took from a basket and gave to it, in case it is called off."""

    holding: Holding
    acquirer: SecurityId | None = None
    gained: Holding = Holding(ZERO, ZERO)


class Basket(Struct, omit_defaults=True):
    """An index's members. Uncapped shares and index shares are carried side by side."""

    uncapped: Amounts = {}
    shares: Amounts = {}
    for_one_day: list[SecurityId] = field(default_factory=list, name="guests")
    """Under edition 1, spin-offs that may stay for their first day only."""
    parked: dict[SecurityId, Parked] = {}
    value: Decimal | None = None
    """What its shares were worth at the last close, for as long as none of them has changed since."""
    later: dict[SecurityId, Holding] = {}
    """What it is to hold of a spin-off from its first close, where that is not what it holds until then."""

    def __contains__(self, security: SecurityId) -> bool:
        return security in self.shares

    def __getitem__(self, security: SecurityId) -> Holding:
        return Holding(self.uncapped[security], self.shares[security])

    def __setitem__(self, security: SecurityId, holding: Holding) -> None:
        self.uncapped[security], self.shares[security] = holding
        self.value = None

    def get(self, security: SecurityId) -> Holding:
        return self[security] if security in self.shares else NOTHING

    def add(self, security: SecurityId, more: Holding) -> None:
        self[security] = self.get(security).plus(more)

    def remove(self, security: SecurityId) -> None:
        if security in self:
            del self.uncapped[security], self.shares[security]
            self.value = None

    def cap(self, factors: Amounts) -> None:
        self.value = None
        self.shares = {security: q * factors.get(security, ONE) for security, q in self.uncapped.items()}
        self.later = {s: Holding(q, q * factors.get(s, ONE)) for s, (q, _) in self.later.items()}
        for target, (holding, acquirer, gained) in self.parked.items():
            if acquirer:
                recapped = Holding(gained.uncapped, gained.uncapped * factors.get(acquirer, ONE))
                self.parked[target] = Parked(holding, acquirer, recapped)

    def copy(self) -> "Basket":
        return Basket(
            dict(self.uncapped),
            dict(self.shares),
            list(self.for_one_day),
            dict(self.parked),
            later=dict(self.later),
        )


class Pending(Struct, omit_defaults=True):
    """A composition that is decided but not yet in force."""

    basket: Basket
    cut_off: date | None = None
    """That of its review. None for a mere capping of the sitting members."""
    capped: bool = False
    weighted: bool = False
    """Whether it has had the equal weights, or the one share of each, that its rulebook asks for."""


class IndexState(Struct, omit_defaults=True):
    basket: Basket = field(default_factory=Basket)
    levels: dict[Variant, Decimal] = {}
    pending: dict[date, Pending] = {}
    factors: dict[date, Amounts] = {}
    """Capping factors by effective date, for members that a user's composition or entry brings in."""
    suspended: dict[SecurityId, date] = {}
    pinned: Amounts = {}
    """In a daily index, shares set by discretion in place of the rule. 0 keeps a security out."""
    offsets: dict[SecurityId, dict[SecurityId, Holding]] = {}
    """For each spin-off that counts at 0, the holding in it that offsets the fall of each parent."""

    def sitting(self) -> list[Basket]:
        """The live basket, and its copies that wait for a capping to come into force."""
        return [self.basket, *(pending.basket for pending in self.pending.values() if not pending.cut_off)]


class Segments(Struct, omit_defaults=True):
    members: dict[SecurityId, str] = {}
    averages: Amounts = {}
    revised_on: date | None = None
    measured_through: date | None = None
    left_obx: list[SecurityId] = []


class State(Struct, omit_defaults=True):
    day: date | None = None
    market: Market = field(default_factory=Market)
    indices: dict[str, IndexState] = {}
    segments: Segments = field(default_factory=Segments)

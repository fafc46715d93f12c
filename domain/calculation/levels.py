"""From holdings and prices to levels: the chain method (IM 3.2, 3.5, 3.7) and the divisor method (CI 6)."""

from decimal import Decimal
from operator import itemgetter, mul

from msgspec import Struct

from domain.calculation.opening import Effect, Opening
from domain.calculation.prices import DayPrices
from domain.rulebook.model import Rulebook
from domain.values import ONE, ZERO, Amounts, Variant

Levels = dict[Variant, Decimal]
CHAINED: tuple[Variant, ...] = ("gross", "price", "net")


def market_value(shares: Amounts, prices: Amounts) -> Decimal:
    if len(shares) < 2:  # `itemgetter`, the quickest look-up, gives a tuple only for two or more.
        return sum((q * prices[security] for security, q in shares.items()), ZERO)
    return sum(map(mul, shares.values(), itemgetter(*shares)(prices)), ZERO)


class Link(Struct, frozen=True, gc=False):
    """How one variant chains from yesterday: `level = previous * (market value + income) / base`."""

    previous: Decimal
    base: Decimal
    income: Decimal = ZERO

    def level(self, value: Decimal) -> Decimal:
        total = value + self.income if self.income else value
        return self.previous * total / self.base if self.base else self.previous


def reinvested(variant: Variant, rules: Rulebook, country: str | None = None) -> Decimal:
    """The part of a dividend from that country that a variant keeps."""
    if variant == "net":
        return ONE - rules.withholding_by_country.get(country or "", rules.withholding_tax)
    return ZERO if variant == "price" else ONE


def per_share(effect: Effect, variant: Variant, rules: Rulebook) -> tuple[Decimal, Decimal]:
    """What one index share adds to a link's base beyond its start price, and to its income."""
    kept = reinvested(variant, rules, effect.country)
    if rules.method == "chain":
        # (p - kept * d) * j is the start price plus the part of the dividend that is not reinvested.
        return (ONE - kept) * effect.dividend * effect.factor, ZERO
    # The divisor takes special dividends only. XD counts the shares held before the day's split.
    before = effect.split.times(effect.tendered).inverse()
    return effect.ordinary * effect.factor - effect.tender_discount, kept * before.of(effect.ordinary)


def surviving_part(shares: Amounts, losses: Amounts, day: Opening) -> Decimal:
    """CI 5.1: what is left of yesterday's holdings when members are removed at a set price."""
    loss = market_value(losses, shares)
    value = loss and market_value(shares, day.previous)
    return ONE - loss / value if value else ONE


class Valuation(Struct, frozen=True, gc=False, omit_defaults=True):
    levels: Levels
    value: Decimal
    divisor: Decimal | None = None
    xd: Decimal = ZERO
    xd_net: Decimal = ZERO
    """With a divisor: the day's dividends, in index points."""


def value_links(shares: Amounts, links: dict[Variant, Link], rules: Rulebook, prices: DayPrices) -> Valuation:
    value = market_value(shares, prices.counted)
    gross, price, net = links["gross"], links["price"], links["net"]
    levels: Levels = {"gross": gross.level(value), "price": price.level(value), "net": net.level(value)}
    if "fixing" in rules.variants:
        # A.2.3.5(1): the gross formula, with the VWAPs on top.
        same = prices.fixing is prices.counted
        levels["fixing"] = levels["gross"] if same else gross.level(market_value(shares, prices.fixing))
    if rules.method == "chain" or not (value and levels["price"]):
        return Valuation(levels, value)
    divisor = value / levels["price"]
    return Valuation(levels, value, divisor, gross.income / divisor, net.income / divisor)


def value_at_base(shares: Amounts, base_value: Decimal, rules: Rulebook, prices: DayPrices) -> Valuation:
    """Every variant equals the base value on the base date, on a restart and on a rebasing."""
    levels = dict.fromkeys((*CHAINED, *rules.variants), base_value)
    value = market_value(shares, prices.counted)
    if rules.method == "chain":
        return Valuation(levels, value)
    return Valuation(levels, value, value / base_value)

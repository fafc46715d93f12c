"""One step of a contract adjustment, and the few shapes that all of A.2.2's formulas take."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from domain.derivative_series.terms import SeriesListing, SeriesTerms
from domain.values import ONE, ZERO, Ratio, Record, SecurityId, figure, round_half_up, tidy


class Blocked(Exception):
    """The rules give no usable result. The message says why, and the exchange must decide."""


class Lacking(Blocked):
    """A VWAP or a rate is missing, and may yet come."""


def round_factor(factor: Decimal) -> Decimal:
    """A.2.2.1(6): factors have six decimals, prices two, and sizes none."""
    return round_half_up(factor, 6)


def round_price(price: Decimal) -> Decimal:
    return round_half_up(price, 2) + ZERO  # The sum takes the sign off a zero.


def round_whole(number: Decimal) -> Decimal:
    """A half goes away from zero, so that a long and a short round alike."""
    return round_half_up(number, 0) + ZERO


class PriceRule(Record, frozen=True):
    """What becomes of a strike or a forward price."""

    times: Decimal = ONE
    over: Decimal = ONE
    less: Decimal = ZERO

    def of(self, price: Decimal) -> Decimal:
        return price if self == SAME_PRICE else round_price(price * self.times / self.over - self.less)

    def in_words(self) -> str:
        parts = (
            ("multiplied by", self.times, ONE),
            ("divided by", self.over, ONE),
            ("reduced by", self.less, ZERO),
        )
        return " and ".join(f"{verb} {figure(number)}" for verb, number, idle in parts if number != idle)


SAME_PRICE = PriceRule()


class Offspring(Record, frozen=True):
    """The series that a demerger creates on the new share (A.2.2.7, alternative 3)."""

    listing: SeriesListing
    new_shares: Decimal
    old_shares: Decimal


class Vwap(Record, frozen=True):
    """A recorded VWAP as an adjustment took it."""

    security: SecurityId
    day: date
    ex_date: date
    value: Decimal


class TermsChange(NamedTuple):
    after: SeriesTerms
    price: PriceRule = SAME_PRICE
    contracts: Decimal = ONE
    factor: Decimal | None = None
    note: str | None = None
    offspring: Offspring | None = None


class AdjustmentStep(Record, frozen=True, kw_only=True):
    cause: str
    section: str
    ex_date: date
    """Contracts traded before this day are adjusted."""
    actions: tuple[str, ...] = ()
    ruling: str | None = None
    inputs: dict[str, Decimal] = {}  # noqa: RUF012 - msgspec copies an empty default
    factor: Decimal | None = None
    price: PriceRule = SAME_PRICE
    contracts: Decimal = ONE
    after: SeriesTerms
    note: str | None = None
    offspring: Offspring | None = None


def scaled(terms: SeriesTerms, ratio: Ratio, factor: Decimal, *, contracts: bool = False) -> TermsChange:
    """The price is divided by `ratio`, and either the size or the number of contracts is multiplied by it."""
    price = PriceRule(ratio.old, ratio.new)
    terms = repriced(terms, price)
    if not contracts:
        return TermsChange(resized(terms, ratio.of(terms.contract_size)), price, factor=tidy(factor))
    multiple = ratio.of(ONE)
    basket = tuple(replace(part, shares=tidy(part.shares / multiple)) for part in terms.basket)
    after = replace(terms, contracts_factor=terms.contracts_factor * multiple, basket=basket)
    return TermsChange(after, price, multiple, tidy(factor))


def reduced(terms: SeriesTerms, value: Decimal) -> TermsChange:
    """The value of a right comes off the price. A.2.2.1(4) lets no such adjustment raise it."""
    if value <= 0:
        return worthless(terms)
    price = PriceRule(less=tidy(value))
    return TermsChange(repriced(terms, price), price)


def worthless(terms: SeriesTerms) -> TermsChange:
    return TermsChange(
        terms, note="The right has no value, and an adjustment may not raise a strike (A.2.2.1(4))."
    )


def require_no_basket(terms: SeriesTerms) -> None:
    if terms.basket:
        raise Blocked("the formula is for one share, and the series is on a basket")


def repriced(terms: SeriesTerms, price: PriceRule) -> SeriesTerms:
    if terms.strike is None:
        return terms
    if (strike := price.of(terms.strike)) <= 0:
        raise Blocked(f"the strike of {figure(terms.strike)} would fall to {figure(strike)}")
    return replace(terms, strike=strike)


def resized(terms: SeriesTerms, size: Decimal) -> SeriesTerms:
    if not (whole := round_whole(size)):
        raise Blocked(f"the contract size would be {figure(round_factor(size))}, which rounds to 0")
    return replace(terms, contract_size=whole)

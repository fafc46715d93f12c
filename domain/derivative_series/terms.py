"""What a series is, and the terms that an adjustment can change."""

from datetime import date
from decimal import Decimal
from typing import Literal

from domain.derivative_series.designation import SeriesType, SettlementStyle
from domain.values import NOK, ONE, ZERO, Record, SecurityId, SeriesId

Underlying = SecurityId | str
"""A security, or the code of an index."""
Style = Literal["american", "european"]

STANDARD_SIZE = Decimal(100)


class Part(Record, frozen=True):
    """An instrument that underlies a contract beside the share itself (A.2.2.14(2))."""

    security: SecurityId
    shares: Decimal
    """For one contract."""
    of_payment: Decimal = ZERO
    """The fraction of the payment on delivery that is for this instrument."""


class SeriesTerms(Record, frozen=True, kw_only=True):
    designation: str
    underlying: Underlying
    strike: Decimal | None = None
    contract_size: Decimal
    contracts_factor: Decimal = ONE
    """What one contract held since the listing has become."""
    expiry: date
    settlement: SettlementStyle
    currency: str = NOK
    mark: str = ""
    basket: tuple[Part, ...] = ()
    banned_through: date | None = None
    """The last day of an exercise ban."""
    awaits_ruling: bool = False
    """An adjustment could not be made, so nothing is exercised or settled until the exchange decides."""

    def is_banned(self, day: date) -> bool:
        return self.awaits_ruling or (self.banned_through is not None and day <= self.banned_through)

    def substance(self) -> tuple[object, ...]:
        """The terms whose change the designation marks (A.2.1.15(5))."""
        return (
            self.underlying,
            self.strike,
            self.contract_size,
            self.contracts_factor,
            self.basket,
            self.currency,
        )

    def underlyings(self) -> tuple[Underlying, ...]:
        return (self.underlying, *(part.security for part in self.basket))


class SeriesListing(Record, frozen=True, kw_only=True):
    type: SeriesType
    style: Style | None = None
    stem: str
    whole_dividend: bool = False
    """The class AD, which is adjusted for every dividend in full (A.2.2.8(1)b)."""
    listed_on: date
    terms: SeriesTerms
    payout: Decimal | None = None
    """What one binary contract, as listed, pays."""
    exercise_threshold: Decimal = ZERO
    """How far in the money, as a fraction of the strike, it must be for automatic exercise."""
    parent: SeriesId | None = None
    """The series that a demerger has split it from."""
    listed_at: Decimal | None = None
    """The close that called for it, if it is listed from a listing table (A.2.1.17)."""
    usual_expiry: bool = False
    """No expiry was given, so it follows the calendar."""

    @property
    def is_option(self) -> bool:
        return self.type not in ("forward", "future")

    @property
    def is_binary(self) -> bool:
        return self.type.startswith("binary")

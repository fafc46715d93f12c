"""The parts of a rulebook that follow common practice: the weighting, a decrement and taxes by country."""

import re
from decimal import Decimal
from typing import Literal

from domain.values import ONE, ZERO, Record


class Weighting(Record, frozen=True, kw_only=True):
    rule: Literal["market-value", "equal", "price"] = "market-value"


class Decrement(Record, frozen=True, kw_only=True):
    """What the index gives up in a year of 365 days: a part of its level, or so many points."""

    rate: Decimal | None = None
    points: Decimal | None = None

    def __post_init__(self) -> None:
        if self.rate is None and self.points is None:
            raise ValueError("give rate, such as 0.05, or points, such as 50")
        if self.rate is not None and not (self.rate.is_finite() and ZERO <= self.rate <= ONE):
            raise ValueError(f"rate = {self.rate} is not a fraction from 0 and up to 1")
        if self.points is not None and not (self.points.is_finite() and ZERO <= self.points < 10**18):
            raise ValueError(f"points = {self.points} is not a number from 0")


def check_taxes(taxes: dict[str, Decimal]) -> None:
    for country, tax in taxes.items():
        if not re.fullmatch("[A-Z]{2}", country):
            raise ValueError(f'withholding_by_country has "{country}", which is no country code such as US')
        if not (tax.is_finite() and ZERO <= tax <= ONE):
            raise ValueError(f"withholding_by_country.{country} = {tax} is not a fraction from 0 and up to 1")

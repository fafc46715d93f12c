"""The lists inside a value of the topic `openings`."""

from decimal import Decimal
from typing import Literal

from typing_extensions import TypedDict

from domain.values import Variant


class OpeningVariant(TypedDict):
    """At any prices of the day, the level is `market value / divisor + points`."""

    variant: Variant
    level: Decimal
    market_value: Decimal
    divisor: Decimal | None
    points: Decimal


class OpeningChange(TypedDict):
    """A member whose shares, price or treatment at the opening are not simply those of the close."""

    security: int
    ticker: str
    shares: Decimal
    price: Decimal
    dividend: Decimal
    factor: Decimal
    change: Literal["added", "removed", "shares"] | None
    treatment: str | None

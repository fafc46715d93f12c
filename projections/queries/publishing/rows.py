"""The rows that only the published set has."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class ClosingLevel:
    date: dt.date
    index: str
    name: str
    variant: str
    level: Decimal
    published: Decimal
    market_value: Decimal
    divisor: Decimal | None
    """The market value over the level. A fixing has none."""
    xd_points: Decimal | None


@dataclass(frozen=True, slots=True)
class OpeningLevel:
    """At any prices of the day, the level is `market value / divisor + points`."""

    date: dt.date
    index: str
    name: str
    variant: str
    previous_level: Decimal | None
    level: Decimal
    market_value: Decimal
    divisor: Decimal | None
    points: Decimal


@dataclass(frozen=True, slots=True)
class RestatedLevel:
    date: dt.date
    index: str
    variant: str
    before: Decimal
    after: Decimal | None
    position: int
    """That of the last command that changed it."""
    recorded_at: dt.datetime
    reason: str

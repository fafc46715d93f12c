"""How days are checked before they are published: the policy, the thresholds, and accepted findings."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from domain.values import Event
from domain.values.finding import Finding

ClosePolicy = Literal["hold", "warn"]


class Thresholds(NamedTuple):
    jump: Decimal = Decimal("0.4")
    least_jump: Decimal = Decimal("0.15")
    times_usual: Decimal = Decimal(10)
    index_jump: Decimal = Decimal("0.08")
    rate_jump: Decimal = Decimal("0.07")
    off_quotes: Decimal = Decimal("0.1")
    missing_rows: Decimal = Decimal("0.25")
    repeated_rows: Decimal = Decimal("0.9")
    stale_days: Decimal = Decimal(5)
    odd_dividend: Decimal = Decimal("0.1")
    nearby_days: Decimal = Decimal(10)
    tolerance: Decimal = Decimal("0.03")


MEANINGS = {
    "jump": "A price that moves by more than this fraction is always a jump.",
    "least_jump": "A price that moves by less than this fraction is never one.",
    "times_usual": "Between the two, a jump is so many times the usual daily move; half if like a split.",
    "index_jump": "The move of an index of eight members or more. A narrower one is allowed more.",
    "rate_jump": "The move of an exchange rate since the one before.",
    "off_quotes": "How far a last price may lie outside its bid and ask, or from its VWAP.",
    "missing_rows": "The part of the usual number of rows whose lack is a finding.",
    "repeated_rows": "The part of a day's trades that must equal an earlier day's.",
    "stale_days": "Days without a trade, for a share that trades daily; four times as many for others.",
    "odd_dividend": "The part of the price above which a dividend must show in that price.",
    "nearby_days": "Calendar days within which two records may be of one action.",
    "tolerance": "How nearly a move must match a split's ratio, or one dividend another.",
}


class CheckingEvent(Event, frozen=True, kw_only=True):
    aggregate: ClassVar[str] = "Checking"
    dated_by: ClassVar[str] = "day"
    day: date

    def key(self) -> str:
        return "settings"


class ClosePolicySet(CheckingEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ClosePolicySet"
    policy: ClosePolicy


class ThresholdsSet(CheckingEvent, frozen=True, kw_only=True):
    """Those that it does not name stay as they are."""

    topic: ClassVar[str] = "ThresholdsSet"
    thresholds: dict[str, Decimal]


class FindingAccepted(CheckingEvent, frozen=True, kw_only=True):
    """It holds the finding as the person saw it."""

    topic: ClassVar[str] = "FindingAccepted"
    finding: Finding

    def key(self) -> str:
        return self.finding.id


class AcceptanceWithdrawn(CheckingEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "AcceptanceWithdrawn"
    id: str

    def key(self) -> str:
        return self.id

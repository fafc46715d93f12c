"""What accounts have been paid, and on which terms they have traded. Both stand under a correction."""

from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from domain.derivative_series.decisions import SeriesEvent
from domain.derivative_series.terms import SeriesTerms
from domain.values import Record, SecurityId, figure, money

AmountKind = Literal["exercise", "lapse", "mark to market", "final settlement", "close-out"]
MARK, EXPIRY = "mark", "expiry"
STANDING_ORIGIN = "accounts of series"
"""With the number of a series, the origin of the open item on what stands in it."""


class Amount(Record, frozen=True, kw_only=True):
    """What one account receives for one holding. What it gives is negative."""

    account: str
    entry: str
    """Tells it from the account's others that day: "mark", "expiry" or "exercise ID", and a basket's part."""
    kind: AmountKind
    designation: str
    contract_size: Decimal
    currency: str
    contracts: Decimal
    price: Decimal | None = None
    """The fixing, or the value at which it is closed out."""
    cash: Decimal | None = None
    security: SecurityId | None = None
    shares: Decimal | None = None
    payment: Decimal | None = None
    """For the shares."""
    put_off_to: date | None = None
    """The day of a delivery that a suspension postpones. The last date of all, if that is not yet known."""
    note: str | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.account, self.entry

    def is_delivered_by(self, day: date) -> bool:
        return self.shares is not None and (self.put_off_to or day) <= day

    def phrase(self) -> str:
        parts = [] if self.cash is None else [f"{money(self.cash)} {self.currency}"]
        if self.shares is not None and self.payment is not None:
            parts.append(f"{figure(self.shares)} shares against {money(self.payment)} {self.currency}")
        return " and ".join(parts) or "nothing"


class AmountsSettled(SeriesEvent, frozen=True):
    """All that moves in one series on one day. A later one for that day replaces it."""

    topic: ClassVar[str] = "AmountsSettled"
    dated_by: ClassVar[str] = "day"
    bulky: ClassVar[bool] = True
    day: date
    amounts: tuple[Amount, ...]


class TradedTermsNoted(SeriesEvent, frozen=True):
    """The terms that a day's trades were made in, once they are withdrawn. With none, the note is ended."""

    topic: ClassVar[str] = "TradedTermsNoted"
    dated_by: ClassVar[str] = "day"
    day: date
    terms: SeriesTerms | None = None

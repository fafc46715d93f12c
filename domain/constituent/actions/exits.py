"""A security leaves the exchange, by delisting or merger, or comes back from a failed takeover."""

from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar

from domain.constituent.actions.terms import IntoAnother, Precedence, Terms
from domain.values import DAY, Calendar, Exchange, Refusal, SecurityId


def ex_date_after_notice(notice: datetime, calendar: Calendar, exchange: Exchange) -> date:
    """IM 4.8: a target is deleted at the close of the first trading day that opens after the notice."""
    local = exchange.local(notice)
    last_day = calendar.on_or_after(local.date() + DAY if local.time() >= exchange.opens else local.date())
    return calendar.shift(last_day, 1)


class Exit(Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.EXIT


class Delisting(Exit, frozen=True, tag="delisting"):
    """The first day off the exchange. With a price, indices bear the difference from its last close."""

    event: ClassVar[str] = "SecurityDelisted"
    command: ClassVar[str] = "delist"
    section: ClassVar[str] = "IM 4.12, CI 5.1"

    price: Decimal | None = None


class Merger(IntoAnother, Exit, frozen=True, tag="merger"):
    """A merger or takeover, recorded on the target: for shares of `other`, for cash, or for both."""

    event: ClassVar[str] = "MergerAnnounced"
    command: ClassVar[str] = "announce-merger"
    section: ClassVar[str] = "IM 4.8, CI 5.1"

    other: SecurityId | None = None
    new_shares: Decimal | None = None
    old_shares: Decimal | None = None
    amount: Decimal | None = None
    currency: str | None = None
    shares: Decimal | None = None
    control_on: date | None = None
    """The day that the acquirer gained control, from which reviews pass the target over (IM 2.3.2)."""

    def check(self) -> None:
        if self.new_shares or self.old_shares or self.shares is not None:
            self._need("for shares", "other", "new_shares", "old_shares")
        elif self.other:
            self._need(
                "with an acquirer and no amount", *(() if self.amount else ("new_shares", "old_shares"))
            )
        if self.currency:
            self._need("with a currency", "amount")
        if self.shares is not None and self.shares < 0:
            raise Refusal(f'shares "{self.shares}" must not be negative.')


class TakeoverCalledOff(Terms, frozen=True, tag="takeover_called_off"):
    """A takeover that was deemed final fails. The target returns to the indices that it left."""

    event: ClassVar[str] = "TakeoverCalledOff"
    command: ClassVar[str] = "call-off-takeover"
    section: ClassVar[str] = "IM 4.8"
    precedence: ClassVar[Precedence] = Precedence.RETURN
    follows: ClassVar[tuple[str, ...]] = ("merger",)

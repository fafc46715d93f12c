"""A security leaves the exchange, by delisting or merger, or comes back from a failed takeover."""

from __future__ import annotations

from datetime import date, datetime, time
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar
from zoneinfo import ZoneInfo

from domain.calculation.state import Departure
from domain.constituent.actions.terms import IntoAnother, Precedence, Terms
from domain.values.calendar import DAY, Calendar
from domain.values.errors import Refusal
from domain.values.events import SecurityId
from domain.values.numbers import ONE, ZERO
from domain.values.ratio import Ratio
from domain.values.security import NOK

if TYPE_CHECKING:
    from domain.calculation.opening import Opening
    from domain.constituent.actions import Action

MARKET_OPENS = time(9)


def ex_date_after_notice(notice: datetime, calendar: Calendar) -> date:
    """IM 4.8: a target is deleted at the close of the first trading day that opens after the notice."""
    local = notice.astimezone(ZoneInfo("Europe/Oslo")) if notice.tzinfo else notice
    last_day = calendar.on_or_after(local.date() + DAY if local.time() >= MARKET_OPENS else local.date())
    return calendar.shift(last_day, 1)


class Exit(Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.EXIT


class Delisting(Exit, frozen=True, tag="delisting"):
    """The first day off the exchange. With a price, indices bear the difference from its last close."""

    event: ClassVar[str] = "SecurityDelisted"
    command: ClassVar[str] = "delist"
    section: ClassVar[str] = "IM 4.12, CI 5.1"

    price: Decimal | None = None

    def apply(self, day: Opening, action: Action) -> None:
        previous = day.effect(action.security).previous
        paid = previous if self.price is None else day.quoted_in_nok(self.price, action.security)
        day.depart(action.security, Departure(previous, loss=previous - paid))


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

    def apply(self, day: Opening, action: Action) -> None:
        target, acquirer, ratio = action.security, self.other, self.ratio()
        effect = day.effect(target)
        offer_price = day.market.offer_prices.pop(action.id, None)
        if not (acquirer and ratio and day.book.constituents[acquirer].is_listed_on(day.date)):
            day.depart(target, Departure(effect.price))
            return
        issued = ratio.of(day.count(target).eligible) if self.shares is None else self.shares
        day.recount(acquirer, day.count(acquirer).with_more_outstanding(issued))
        cash = self.amount * day.cum_rate(self.currency or NOK) if self.amount else ZERO
        if acquirer not in day.market.prices and effect.price > cash:
            # A newly formed company has no close to be valued on, so it starts at what the terms imply.
            day.effect(acquirer).price = ratio.inverse().of(effect.price - cash)
            day.market.newly_priced.append(acquirer)
        if not (action.announced_on and action.announced_on < day.date):
            offer_price = day.effect(acquirer).previous
        in_shares = self._part_in_shares(ratio.times(day.effect(acquirer).split.inverse()), offer_price, cash)
        day.depart(target, Departure(effect.price, ZERO, acquirer, ratio, issued, in_shares))

    @staticmethod
    def _part_in_shares(ratio: Ratio, close: Decimal | None, cash: Decimal) -> Decimal | None:
        """CI 5.1: at the acquirer's close on the day that the terms were published."""
        if not cash:
            return ONE
        if not close:
            return None
        value = ratio.of(close)
        return value / (value + cash)


class TakeoverCalledOff(Terms, frozen=True, tag="takeover_called_off"):
    """A takeover that was deemed final fails. The target returns to the indices that it left."""

    event: ClassVar[str] = "TakeoverCalledOff"
    command: ClassVar[str] = "call-off-takeover"
    section: ClassVar[str] = "IM 4.8"
    precedence: ClassVar[Precedence] = Precedence.RETURN
    follows: ClassVar[tuple[str, ...]] = ("merger",)

    def apply(self, day: Opening, action: Action) -> None:
        target, market = action.security, day.market
        departure = market.gone.pop(target, None)
        if departure is None:
            raise Refusal(f"{day.subject(target)} has not left the exchange, so it cannot return.")
        if not market.prices.get(target) and departure.last_price:
            market.prices[target] = departure.last_price
        if acquirer := departure.acquirer:
            day.recount(acquirer, day.count(acquirer).with_more_outstanding(-departure.issued))
        day.changed.add(target)
        day.returns.append(target)

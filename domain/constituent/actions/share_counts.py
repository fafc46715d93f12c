"""Actions that change how many shares are eligible, but not what a shareholder holds."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal

from msgspec.structs import replace

from domain.constituent.actions.terms import Precedence, Terms
from domain.values.errors import Refusal
from domain.values.numbers import money, tidy
from domain.values.ratio import Ratio

if TYPE_CHECKING:
    from domain.calculation.opening import Opening
    from domain.constituent.actions import Action

TENDER_PREMIUM = Decimal("0.05")


class Recount(Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.COUNT

    shares: Decimal

    def check(self) -> None:
        if self.shares <= 0:
            raise Refusal(f'shares "{self.shares}" must be above 0.')

    def apply(self, day: Opening, action: Action) -> None:
        day.recount(action.security, day.count(action.security).issue(self.shares))


class Placement(Recount, frozen=True, tag="placement"):
    """New shares issued without rights for the shareholders."""

    event: ClassVar[str] = "PlacementRecorded"
    command: ClassVar[str] = "record-placement"
    section: ClassVar[str] = "IM 4.6"


class RepairIssue(Recount, frozen=True, tag="repair_issue"):
    """The result of an issue to those left out of a placement, dated when the result is known."""

    event: ClassVar[str] = "RepairIssueRecorded"
    command: ClassVar[str] = "record-repair-issue"
    section: ClassVar[str] = "IM 4.6.1"


class Buyback(Recount, frozen=True, tag="buyback"):
    """Shares that the company has bought into treasury."""

    event: ClassVar[str] = "BuybackRecorded"
    command: ClassVar[str] = "record-buyback"
    section: ClassVar[str] = "IM 4.9"

    def apply(self, day: Opening, action: Action) -> None:
        count = day.count(action.security)
        day.recount(action.security, replace(count, treasury=count.treasury + self.shares))


class SubscriptionResult(Recount, frozen=True, tag="subscription_result"):
    """Shares subscribed less shares offered in a rights issue: negative for a shortfall.

    With the method `all`, periodic indices follow in proportion too.
    """

    event: ClassVar[str] = "SubscriptionResultRecorded"
    command: ClassVar[str] = "record-subscription-result"
    section: ClassVar[str] = "IM 4.3, OS 4.3, A.2.3.7(4)"
    follows: ClassVar[tuple[str, ...]] = ("rights_issue",)
    methods: ClassVar[tuple[str, ...]] = ("daily", "all")

    method: Literal["daily", "all"] | None = None

    def check(self) -> None:
        if not self.shares:
            raise Refusal('shares "0" changes nothing: a rights issue already counts as fully subscribed.')

    def apply(self, day: Opening, action: Action) -> None:
        before = day.count(action.security).eligible
        super().apply(day, action)
        if self.method == "all":
            effect = day.effect(action.security)
            effect.rights = effect.rights.times(Ratio(day.count(action.security).eligible, before))


class TenderOffer(Terms, frozen=True, kw_only=True, tag="tender_offer"):
    """A company's offer to buy `new_shares` of every `old_shares` of its own at a price."""

    event: ClassVar[str] = "TenderOfferAnnounced"
    command: ClassVar[str] = "announce-tender-offer"
    section: ClassVar[str] = "CI 5.2, IM 4.9"
    precedence: ClassVar[Precedence] = Precedence.COUNT

    new_shares: Decimal
    old_shares: Decimal
    price: Decimal

    def check(self) -> None:
        if self.new_shares >= self.old_shares:
            raise Refusal(f'new_shares "{self.new_shares}" must be below old_shares: the offer is partial.')

    def apply(self, day: Opening, action: Action) -> None:
        security, bought = action.security, Ratio(self.new_shares, self.old_shares)
        count, effect = day.count(security), day.effect(security)
        day.recount(security, replace(count, treasury=count.treasury + bought.of(count.free_of_treasury)))
        if not effect.previous:
            return
        offer = day.quoted_in_nok(self.price, security)
        # The offer is for the shares as they are today, so the close is carried through the actions since.
        penultimate = (day.penultimate.get(security) or effect.previous) * effect.price / effect.previous
        if tidy(bought.of(offer - penultimate) / penultimate) <= TENDER_PREMIUM:
            return
        if bought.of(offer) >= effect.price:
            raise Refusal(
                f"the tender offer for {day.subject(security)} pays {money(bought.of(offer))} a share, "
                f"which is not below its price of {money(effect.price)}. Check the price and the ratio."
            )
        effect.tendered = Ratio(self.old_shares - self.new_shares, self.old_shares)
        effect.tender_discount = effect.price - effect.tendered.inverse().of(effect.price - bought.of(offer))

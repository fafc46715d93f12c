"""Actions that change how many shares are eligible, but not what a shareholder holds."""

from decimal import Decimal
from typing import ClassVar, Literal

from domain.constituent.actions.terms import Precedence, Terms
from domain.values import Refusal


class Recount(Terms, frozen=True, kw_only=True):
    precedence: ClassVar[Precedence] = Precedence.COUNT

    shares: Decimal

    def check(self) -> None:
        if self.shares <= 0:
            raise Refusal(f'shares "{self.shares}" must be above 0.')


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

"""Actions that give every shareholder more shares, or fewer: splits, bonus issues and rights issues."""

from decimal import Decimal
from typing import ClassVar

from domain.constituent.actions.terms import Precedence, Terms
from domain.values import Ratio, Refusal


class Issue(Terms, frozen=True, kw_only=True):
    takes_vwap: ClassVar[bool] = True

    new_shares: Decimal
    old_shares: Decimal

    def ratio(self) -> Ratio:
        """The shares held afterwards, to the shares held before."""
        return Ratio(self.old_shares + self.new_shares, self.old_shares)


class Split(Issue, frozen=True, tag="split"):
    """A split or reverse split: the new shares replace the old."""

    event: ClassVar[str] = "SplitApplied"
    command: ClassVar[str] = "apply-split"
    section: ClassVar[str] = "IM 4.5"
    precedence: ClassVar[Precedence] = Precedence.SPLIT

    def check(self) -> None:
        if self.new_shares == self.old_shares:
            raise Refusal(f'new_shares "{self.new_shares}" equals old_shares, so nothing is split.')

    def ratio(self) -> Ratio:
        return Ratio(self.new_shares, self.old_shares)


class BonusIssue(Issue, frozen=True, tag="bonus_issue"):
    """Free new shares, in addition to the old."""

    event: ClassVar[str] = "BonusIssueApplied"
    command: ClassVar[str] = "apply-bonus-issue"
    section: ClassVar[str] = "IM 4.4"
    precedence: ClassVar[Precedence] = Precedence.BONUS


class RightsIssue(Issue, frozen=True, tag="rights_issue"):
    """New shares at a subscription price, in addition to the old. It counts as fully subscribed."""

    event: ClassVar[str] = "RightsIssueAnnounced"
    command: ClassVar[str] = "announce-rights-issue"
    section: ClassVar[str] = "IM 4.3, CI 5.2"
    precedence: ClassVar[Precedence] = Precedence.RIGHTS
    alternatives: ClassVar[tuple[str, ...]] = ("1", "2")

    price: Decimal

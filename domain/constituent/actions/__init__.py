"""The terms of corporate actions. Each type is one class, which holds its columns and its checks.

To add a type, write its class, name it in `AnyTerms`, and give it its arithmetic in `calculation/actions/`.
Files, commands and the API follow from that.
"""

from datetime import date
from decimal import Decimal
from typing import Literal, get_args

from domain.constituent.actions import cash, discretionary, exits, issues, share_counts, spin_offs, status
from domain.constituent.actions.terms import Terms
from domain.values import Record, SecurityId

AnyTerms = (
    cash.Dividend
    | cash.ScripDividend
    | cash.SpecialDividend
    | cash.CapitalRepayment
    | issues.Split
    | issues.BonusIssue
    | issues.RightsIssue
    | share_counts.SubscriptionResult
    | share_counts.Placement
    | share_counts.RepairIssue
    | share_counts.Buyback
    | share_counts.TenderOffer
    | spin_offs.SpinOff
    | spin_offs.OtherRights
    | exits.Merger
    | exits.TakeoverCalledOff
    | exits.Delisting
    | status.Suspension
    | status.Resumption
    | status.ConditionalExDate
    | status.ConditionResolved
    | status.LiquidityProviderStart
    | status.LiquidityProviderEnd
    | status.FaceValueChange
    | status.Rename
    | discretionary.SetFactor
    | discretionary.SetPrice
    | discretionary.SetFixingPrice
)

ACTION_TYPES: dict[str, type[Terms]] = {terms.type_name(): terms for terms in get_args(AnyTerms)}
ActionType = Literal[
    "dividend",
    "scrip_dividend",
    "special_dividend",
    "capital_repayment",
    "split",
    "bonus_issue",
    "rights_issue",
    "subscription_result",
    "placement",
    "repair_issue",
    "buyback",
    "tender_offer",
    "spin_off",
    "other_rights",
    "merger",
    "takeover_called_off",
    "delisting",
    "suspension",
    "resumption",
    "conditional_ex_date",
    "condition_resolved",
    "liquidity_provider_start",
    "liquidity_provider_end",
    "face_value_change",
    "rename",
    "set_factor",
    "set_price",
    "set_fixing_price",
]
"""The same names, for type checkers."""


class Action(Record, frozen=True, kw_only=True):
    id: str
    security: SecurityId
    ex_date: date
    terms: AnyTerms
    announced_on: date | None = None
    alternative: str | None = None
    """Which contract adjustment the exchange has chosen, where A.2.2 offers several."""
    vwap: Decimal | None = None
    """The VWAP before the ex-date that contract adjustments use, where the exchange has set one."""

    @property
    def type(self) -> str:
        return self.terms.type_name()

    def sequence(self) -> tuple[date, int, str]:
        return self.ex_date, self.terms.precedence, self.id

    def securities(self) -> tuple[SecurityId, ...]:
        other = self.terms.counterpart()
        return (self.security, other) if other else (self.security,)

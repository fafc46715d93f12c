"""The commands that are just a model. The command line and the service both offer each of them."""

from typing import NamedTuple

from commands.approvals.answers import Approve, Reject, SetApprovals
from commands.command import Command, Row
from commands.handlers.actions import CancelAction, RecordAction, action_columns
from commands.handlers.adjustments import AdjustIndex, CancelAdjustment, adjustment_columns
from commands.handlers.calendar import (
    CancelClosure,
    RecordClosure,
    RecordOpening,
    RecordRate,
    SetExpiryWeekday,
)
from commands.handlers.capping import CancelCap, Cap
from commands.handlers.checking import AcceptFindings, SetClosePolicy, SetThreshold
from commands.handlers.closing import AcceptOpenItem, Redecide
from commands.handlers.compositions import CancelRebalance, Rebalance
from commands.handlers.derivatives import rulings
from commands.handlers.derivatives.contracts import CancelTrade, RecordContracts
from commands.handlers.derivatives.listing_table import SetListingTable
from commands.handlers.derivatives.prices import RecordSeriesPrice
from commands.handlers.derivatives.ruling_command import RulingCommand
from commands.handlers.derivatives.series import CancelSeries, ListSeries
from commands.handlers.editions import AdoptEdition
from commands.handlers.family import DefineFamily
from commands.handlers.indices import ChangeMethodology, DefineIndex
from commands.handlers.market import ExtendCalendar, Init
from commands.handlers.prices.recording import RecordPrice
from commands.handlers.prices.withdrawing import WithdrawPrices
from commands.handlers.reversal.reversing import Reverse
from commands.handlers.reversal.withdrawals import (
    ClearFact,
    WithdrawListing,
    WithdrawRate,
    WithdrawShareholders,
)
from commands.handlers.reviews import OverrideReview
from commands.handlers.securities import CancelChange, ListSecurity
from commands.handlers.segments import AssignSegment
from domain.constituent.actions import ACTION_TYPES
from domain.constituent.actions.terms import Terms
from domain.index.adjustments import ADJUSTMENT_TYPES, IndexAdjustment
from indexledger.api.declaring import Heading


class Offer(NamedTuple):
    model: type[Command]
    heading: Heading | None
    """None if only the service offers it."""
    arguments: str = ""
    """The fields that the command line takes by their place."""
    correctable: bool = False
    """Every row of a file is, without saying so here."""
    kind: type[Terms | IndexAdjustment] | None = None
    """With this, it is the command for one type of action or adjustment."""

    @property
    def name(self) -> str:
        return (self.kind or self.model).command

    @property
    def about(self) -> str | None:
        return (self.kind or self.model).__doc__

    @property
    def can_correct(self) -> bool:
        return self.correctable or issubclass(self.model, Row)

    def columns(self) -> dict[str, bool]:
        """The fields that it takes, and whether each is needed."""
        if self.kind:
            return (
                action_columns(self.kind) if issubclass(self.kind, Terms) else adjustment_columns(self.kind)
            )
        return {name: field.is_required() for name, field in self.model.model_fields.items()}


OFFERS = (
    Offer(Init, Heading.START, correctable=True),
    Offer(ExtendCalendar, Heading.SETTING_UP),
    Offer(ListSecurity, Heading.SETTING_UP, "ticker"),
    Offer(CancelChange, Heading.SETTING_UP, "security"),
    Offer(DefineIndex, Heading.SETTING_UP, "code"),
    Offer(DefineFamily, Heading.SETTING_UP, correctable=True),
    Offer(ChangeMethodology, Heading.SETTING_UP, "index", correctable=True),
    Offer(RecordPrice, Heading.SETTING_UP, "security", correctable=True),
    Offer(RecordRate, Heading.SETTING_UP, "currency"),
    Offer(RecordClosure, Heading.SETTING_UP, "date"),
    Offer(CancelClosure, Heading.SETTING_UP, "date"),
    Offer(RecordOpening, Heading.SETTING_UP, "date"),
    Offer(Reverse, Heading.TAKING_BACK, "position"),
    Offer(WithdrawPrices, Heading.TAKING_BACK),
    Offer(ClearFact, Heading.TAKING_BACK, "security column"),
    Offer(WithdrawListing, Heading.TAKING_BACK, "security"),
    Offer(WithdrawRate, Heading.TAKING_BACK, "currency"),
    Offer(WithdrawShareholders, Heading.TAKING_BACK, "security"),
    Offer(SetExpiryWeekday, Heading.SETTING_UP, "weekday"),
    Offer(AcceptOpenItem, Heading.DAILY, "id"),
    Offer(AcceptFindings, None),
    Offer(SetClosePolicy, Heading.APPROVALS, "policy"),
    Offer(SetThreshold, Heading.APPROVALS, "name value"),
    Offer(RecordAction, None),
    *(Offer(RecordAction, Heading.ACTIONS, "security", kind=kind) for kind in ACTION_TYPES.values()),
    Offer(CancelAction, Heading.ACTIONS, "id"),
    Offer(Rebalance, Heading.REVIEWS, "index shares", correctable=True),
    Offer(CancelRebalance, Heading.REVIEWS, "index"),
    Offer(Cap, Heading.REVIEWS, "index"),
    Offer(CancelCap, Heading.REVIEWS, "index"),
    Offer(OverrideReview, Heading.REVIEWS, "index security verdict"),
    Offer(Redecide, Heading.REVIEWS),
    Offer(AssignSegment, Heading.REVIEWS, "security segment"),
    Offer(AdjustIndex, None),
    *(Offer(AdjustIndex, Heading.DISCRETION, "index security", kind=k) for k in ADJUSTMENT_TYPES.values()),
    Offer(CancelAdjustment, Heading.DISCRETION, "index id"),
    Offer(ListSeries, Heading.DERIVATIVES, "designation"),
    Offer(CancelSeries, Heading.DERIVATIVES, "series"),
    Offer(SetListingTable, Heading.DERIVATIVES, "underlying"),
    Offer(RecordContracts, Heading.DERIVATIVES, "series"),
    Offer(CancelTrade, Heading.DERIVATIVES, "id"),
    Offer(RecordSeriesPrice, Heading.DERIVATIVES, "series"),
    *(Offer(each, Heading.RULINGS, "subject", correctable=True) for each in RulingCommand.__subclasses__()),
    Offer(rulings.CancelRuling, Heading.RULINGS, "id"),
    Offer(AdoptEdition, Heading.AUDIT),
    Offer(SetApprovals, Heading.APPROVALS, "setting"),
    Offer(Approve, Heading.APPROVALS, "id"),
    Offer(Reject, Heading.APPROVALS, "id"),
)

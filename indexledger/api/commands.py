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


class CommandSpec(NamedTuple):
    """How the command line, the service and the console present a command model."""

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


COMMANDS = (
    CommandSpec(Init, Heading.START, correctable=True),
    CommandSpec(ExtendCalendar, Heading.SETTING_UP),
    CommandSpec(ListSecurity, Heading.SETTING_UP, "ticker"),
    CommandSpec(CancelChange, Heading.SETTING_UP, "security"),
    CommandSpec(DefineIndex, Heading.SETTING_UP, "code"),
    CommandSpec(DefineFamily, Heading.SETTING_UP, correctable=True),
    CommandSpec(ChangeMethodology, Heading.SETTING_UP, "index", correctable=True),
    CommandSpec(RecordPrice, Heading.SETTING_UP, "security", correctable=True),
    CommandSpec(RecordRate, Heading.SETTING_UP, "currency"),
    CommandSpec(RecordClosure, Heading.SETTING_UP, "date"),
    CommandSpec(CancelClosure, Heading.SETTING_UP, "date"),
    CommandSpec(RecordOpening, Heading.SETTING_UP, "date"),
    CommandSpec(Reverse, Heading.TAKING_BACK, "position"),
    CommandSpec(WithdrawPrices, Heading.TAKING_BACK),
    CommandSpec(ClearFact, Heading.TAKING_BACK, "security column"),
    CommandSpec(WithdrawListing, Heading.TAKING_BACK, "security"),
    CommandSpec(WithdrawRate, Heading.TAKING_BACK, "currency"),
    CommandSpec(WithdrawShareholders, Heading.TAKING_BACK, "security"),
    CommandSpec(SetExpiryWeekday, Heading.SETTING_UP, "weekday"),
    CommandSpec(AcceptOpenItem, Heading.DAILY, "id"),
    CommandSpec(AcceptFindings, None),
    CommandSpec(SetClosePolicy, Heading.APPROVALS, "policy"),
    CommandSpec(SetThreshold, Heading.APPROVALS, "name value"),
    CommandSpec(RecordAction, None),
    *(CommandSpec(RecordAction, Heading.ACTIONS, "security", kind=kind) for kind in ACTION_TYPES.values()),
    CommandSpec(CancelAction, Heading.ACTIONS, "id"),
    CommandSpec(Rebalance, Heading.REVIEWS, "index shares", correctable=True),
    CommandSpec(CancelRebalance, Heading.REVIEWS, "index"),
    CommandSpec(Cap, Heading.REVIEWS, "index"),
    CommandSpec(CancelCap, Heading.REVIEWS, "index"),
    CommandSpec(OverrideReview, Heading.REVIEWS, "index security verdict"),
    CommandSpec(Redecide, Heading.REVIEWS),
    CommandSpec(AssignSegment, Heading.REVIEWS, "security segment"),
    CommandSpec(AdjustIndex, None),
    *(
        CommandSpec(AdjustIndex, Heading.DISCRETION, "index security", kind=k)
        for k in ADJUSTMENT_TYPES.values()
    ),
    CommandSpec(CancelAdjustment, Heading.DISCRETION, "index id"),
    CommandSpec(ListSeries, Heading.DERIVATIVES, "designation"),
    CommandSpec(CancelSeries, Heading.DERIVATIVES, "series"),
    CommandSpec(SetListingTable, Heading.DERIVATIVES, "underlying"),
    CommandSpec(RecordContracts, Heading.DERIVATIVES, "series"),
    CommandSpec(CancelTrade, Heading.DERIVATIVES, "id"),
    CommandSpec(RecordSeriesPrice, Heading.DERIVATIVES, "series"),
    *(
        CommandSpec(each, Heading.RULINGS, "subject", correctable=True)
        for each in RulingCommand.__subclasses__()
    ),
    CommandSpec(rulings.CancelRuling, Heading.RULINGS, "id"),
    CommandSpec(AdoptEdition, Heading.AUDIT),
    CommandSpec(SetApprovals, Heading.APPROVALS, "setting"),
    CommandSpec(Approve, Heading.APPROVALS, "id"),
    CommandSpec(Reject, Heading.APPROVALS, "id"),
)

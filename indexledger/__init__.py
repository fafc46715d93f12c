"""An event-sourced book of record for equity indices. `Ledger` is the way in; docs/python.md shows how.

Import from here only. The packages beside this one are its insides, and may change.
"""

from commands.actions import CancelAction, RecordAction
from commands.adjustments import AdjustIndex, CancelAdjustment
from commands.approvals import Approve, Reject, SetApprovals
from commands.closing import AcceptOpenItem, Redecide
from commands.command import Command
from commands.compositions import CancelRebalance, CompositionRow, Rebalance
from commands.derivatives.contracts import CancelTrade, RecordContracts
from commands.derivatives.listing_table import SetListingTable
from commands.derivatives.prices import RecordSeriesPrice
from commands.derivatives.rulings import (
    BanExercise,
    CancelRuling,
    CloseOutSeries,
    ConvertCurrency,
    EndSeries,
    LiftBan,
    MoveExpiry,
    SetBasket,
    SetExpiryFixing,
    SetTerms,
    SettleInCash,
)
from commands.derivatives.series import CancelSeries, ListSeries
from commands.indices import ChangeMethodology, DefineFamily, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.receipt import Receipt, WriteOptions
from commands.reviews import CancelCap, Cap, OverrideReview
from commands.securities import CancelChange, ListSecurity
from commands.segments import AssignSegment
from commands.shareholders import ShareholderRow
from commands.tape_rows import TapeMessage
from domain.errors import LedgerError, NotFound, Refusal, StorageError
from domain.rulebooks import built_in_rulebooks
from indexledger.api.audit import VerificationFailed
from indexledger.api.reconciling import draw_reconciliation
from indexledger.api.writes import CloseStopped
from indexledger.ledger import Ledger
from infrastructure.database import MissingLedger
from infrastructure.tables import ReadOptions, Upload
from infrastructure.tokens import Token
from infrastructure.verification import Verified
from projections.feed.reading import Change, FeedPage, Snapshot, SnapshotRow
from projections.queries.changes import Difference, FigureChange
from projections.queries.explain import Contribution, LevelExplanation
from projections.queries.indices import Level, Member
from projections.queries.trail import EventFilter
from projections.view import Answer

__all__ = [
    "AcceptOpenItem",
    "AdjustIndex",
    "Answer",
    "Approve",
    "AssignSegment",
    "BanExercise",
    "CancelAction",
    "CancelAdjustment",
    "CancelCap",
    "CancelChange",
    "CancelClosure",
    "CancelRebalance",
    "CancelRuling",
    "CancelSeries",
    "CancelTrade",
    "Cap",
    "Change",
    "ChangeMethodology",
    "CloseOutSeries",
    "CloseStopped",
    "Command",
    "CompositionRow",
    "Contribution",
    "ConvertCurrency",
    "DefineFamily",
    "DefineIndex",
    "Difference",
    "EndSeries",
    "EventFilter",
    "FeedPage",
    "FigureChange",
    "Ledger",
    "LedgerError",
    "Level",
    "LevelExplanation",
    "LiftBan",
    "ListSecurity",
    "ListSeries",
    "Member",
    "MissingLedger",
    "MoveExpiry",
    "NotFound",
    "OverrideReview",
    "ReadOptions",
    "Rebalance",
    "Receipt",
    "RecordAction",
    "RecordClosure",
    "RecordContracts",
    "RecordPrice",
    "RecordRate",
    "RecordSeriesPrice",
    "Redecide",
    "Refusal",
    "Reject",
    "SetApprovals",
    "SetBasket",
    "SetExpiryFixing",
    "SetExpiryWeekday",
    "SetListingTable",
    "SetTerms",
    "SettleInCash",
    "ShareholderRow",
    "Snapshot",
    "SnapshotRow",
    "StorageError",
    "TapeMessage",
    "Token",
    "Upload",
    "VerificationFailed",
    "Verified",
    "WriteOptions",
    "built_in_rulebooks",
    "draw_reconciliation",
]

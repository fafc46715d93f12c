"""The names that `indexledger` exports."""

from commands.actions import CancelAction, RecordAction
from commands.adjustments import AdjustIndex, CancelAdjustment
from commands.approvals import Approve, Reject, SetApprovals
from commands.capping import CancelCap, Cap
from commands.closing import AcceptOpenItem, Redecide
from commands.command import Command, Row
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
from commands.family import DefineFamily
from commands.indices import ChangeMethodology, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.receipt import CloseStopped, Receipt, WriteOptions
from commands.reviews import OverrideReview
from commands.securities import CancelChange, ListSecurity
from commands.segments import AssignSegment
from commands.shareholders import ShareholderRow
from commands.tape_rows import TapeMessage
from domain.errors import LedgerError, NotFound, Refusal, StorageError
from domain.rulebooks import built_in_rulebooks, built_in_text
from domain.suspects import Suspect
from indexledger.api.reconciling import draw_reconciliation
from indexledger.ledger import Ledger
from infrastructure.archive import Manifest
from infrastructure.chain import VerificationFailed
from infrastructure.database import MissingLedger
from infrastructure.equity_list import ListingForm
from infrastructure.tables import ReadOptions, Upload
from infrastructure.tokens import Token
from infrastructure.verification import Verified
from projections.derivatives.contracts import ContractsHeld, RecordedTrade, SeriesFixing, Settlement
from projections.derivatives.history import SeriesExplanation, SeriesStep
from projections.derivatives.notice import NoticeLine
from projections.derivatives.rulings import GivenRuling
from projections.derivatives.series import Series
from projections.feed.changes import Change
from projections.feed.reading import FeedPage, Snapshot, SnapshotRow
from projections.queries.actions import Adjustment, CorporateAction
from projections.queries.changes import Difference, FigureChange
from projections.queries.composition import Member
from projections.queries.contributions import Contribution
from projections.queries.explain import LevelExplanation
from projections.queries.free_float import Stake
from projections.queries.indices import Divisor, IndexSummary, Level
from projections.queries.intraday import IntradayLevel
from projections.queries.key_dates import KeyDate
from projections.queries.placings import MembershipExplanation
from projections.queries.proposals import Proposal
from projections.queries.reconciliation import Difference as LevelDifference
from projections.queries.reconciliation import Reconciliation
from projections.queries.restatements import Restatement
from projections.queries.reviews import Selected
from projections.queries.securities import Factor, Price, Security, ShareCount
from projections.queries.segment_placing import SegmentExplanation
from projections.queries.segments import Ranked, SegmentMember
from projections.queries.status import Head, Status, Unresolved
from projections.queries.tape_replay import ReplayedLevel
from projections.queries.trail import EventFilter, LoggedCommand, LoggedEvent
from projections.queries.upcoming import ExpectedEffect
from projections.view import Answer

__all__ = [
    "AcceptOpenItem",
    "AdjustIndex",
    "Adjustment",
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
    "ContractsHeld",
    "Contribution",
    "ConvertCurrency",
    "CorporateAction",
    "DefineFamily",
    "DefineIndex",
    "Difference",
    "Divisor",
    "EndSeries",
    "EventFilter",
    "ExpectedEffect",
    "Factor",
    "FeedPage",
    "FigureChange",
    "GivenRuling",
    "Head",
    "IndexSummary",
    "IntradayLevel",
    "KeyDate",
    "Ledger",
    "LedgerError",
    "Level",
    "LevelDifference",
    "LevelExplanation",
    "LiftBan",
    "ListSecurity",
    "ListSeries",
    "ListingForm",
    "LoggedCommand",
    "LoggedEvent",
    "Manifest",
    "Member",
    "MembershipExplanation",
    "MissingLedger",
    "MoveExpiry",
    "NotFound",
    "NoticeLine",
    "OverrideReview",
    "Price",
    "Proposal",
    "Ranked",
    "ReadOptions",
    "Rebalance",
    "Receipt",
    "Reconciliation",
    "RecordAction",
    "RecordClosure",
    "RecordContracts",
    "RecordPrice",
    "RecordRate",
    "RecordSeriesPrice",
    "RecordedTrade",
    "Redecide",
    "Refusal",
    "Reject",
    "ReplayedLevel",
    "Restatement",
    "Row",
    "Security",
    "SegmentExplanation",
    "SegmentMember",
    "Selected",
    "Series",
    "SeriesExplanation",
    "SeriesFixing",
    "SeriesStep",
    "SetApprovals",
    "SetBasket",
    "SetExpiryFixing",
    "SetExpiryWeekday",
    "SetListingTable",
    "SetTerms",
    "SettleInCash",
    "Settlement",
    "ShareCount",
    "ShareholderRow",
    "Snapshot",
    "SnapshotRow",
    "Stake",
    "Status",
    "StorageError",
    "Suspect",
    "TapeMessage",
    "Token",
    "Unresolved",
    "Upload",
    "VerificationFailed",
    "Verified",
    "WriteOptions",
    "built_in_rulebooks",
    "built_in_text",
    "draw_reconciliation",
]

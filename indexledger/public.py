"""The names that `indexledger` exports."""

from commands.approvals.answers import Approve, Reject, SetApprovals
from commands.backtesting.backtest import Backtest, BacktestLevel, MemberDifference
from commands.command import Command, Row
from commands.handlers.actions import CancelAction, RecordAction
from commands.handlers.adjustments import AdjustIndex, CancelAdjustment
from commands.handlers.calendar import (
    CalendarRow,
    CancelClosure,
    RecordClosure,
    RecordOpening,
    RecordRate,
    SetExpiryWeekday,
)
from commands.handlers.capping import CancelCap, Cap
from commands.handlers.checking import AcceptFindings, SetClosePolicy, SetThreshold
from commands.handlers.closing import AcceptOpenItem, Redecide
from commands.handlers.compositions import CancelRebalance, CompositionRow, Rebalance
from commands.handlers.derivatives.contracts import CancelTrade, RecordContracts
from commands.handlers.derivatives.listing_table import SetListingTable
from commands.handlers.derivatives.prices import RecordSeriesPrice
from commands.handlers.derivatives.rulings import (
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
from commands.handlers.shareholders import ShareholderRow
from commands.handlers.tape.rows import TapeMessage
from commands.receipt import CloseStopped, Receipt, UnusableRow, WriteOptions
from domain.checks.suspects import Suspect
from domain.constituent.actions import ActionType
from domain.rulebook.reading import built_in_rulebooks, built_in_text
from domain.values import Exchange, LedgerError, NotFound, Refusal, StorageError, Variant, VerificationFailed
from indexledger.api.files import Frame
from indexledger.api.reconciling import draw_reconciliation
from indexledger.ledger import Ledger
from infrastructure.files.equity_list import ListingForm
from infrastructure.files.published import PublishedFile, PublishedSet, SetManifest
from infrastructure.files.reader import ReadOptions, Upload
from infrastructure.files.set_revisions import Publication
from infrastructure.relay.running import Relayed
from infrastructure.signing.heads import SignedHead
from infrastructure.signing.key_files import create_key
from infrastructure.signing.notes import PublicKey
from infrastructure.signing.sets import CheckedSet, check_set
from infrastructure.store.backup import Manifest
from infrastructure.store.database import MissingLedger
from infrastructure.store.event_store import LedgerApplication
from infrastructure.store.tokens import Token
from infrastructure.store.verification import Verified
from projections.feed.changes import Change
from projections.feed.reading import FeedPage, Snapshot, SnapshotRow
from projections.frames import MissingLibrary
from projections.market import MarketSettings
from projections.queries.analysis.attribution import Attribution
from projections.queries.analysis.performance import Performance
from projections.queries.analysis.weights import Weight, WeightsFrame
from projections.queries.audit.changes import FigureChange
from projections.queries.audit.contributions import Contribution
from projections.queries.audit.diff import Difference
from projections.queries.audit.explain import LevelExplanation
from projections.queries.audit.membership import MembershipExplanation
from projections.queries.audit.restatements import Restatement
from projections.queries.audit.segment_membership import SegmentExplanation
from projections.queries.audit.trail import EventFilter, LoggedCommand, LoggedEvent
from projections.queries.derivatives.contracts import ContractsHeld, RecordedTrade, SeriesFixing, Settlement
from projections.queries.derivatives.history import SeriesExplanation, SeriesStep
from projections.queries.derivatives.notice import NoticeLine
from projections.queries.derivatives.rulings import GivenRuling
from projections.queries.derivatives.series import Series
from projections.queries.figures.composition import Member, OpeningMember
from projections.queries.figures.indices import Divisor, IndexLevel, IndexSummary, Level
from projections.queries.figures.intraday import IntradayLevel
from projections.queries.figures.reconciliation import Gap, LevelDifference, Reconciliation
from projections.queries.figures.securities import Factor, Price, Security, ShareCount
from projections.queries.figures.tape_replay import ReplayedLevel
from projections.queries.oversight.editions import Mended
from projections.queries.oversight.findings import CheckSetting, ListedFinding
from projections.queries.oversight.proposals import Proposal
from projections.queries.oversight.status import Head, Status, Unresolved
from projections.queries.schedule.actions import Adjustment, CorporateAction
from projections.queries.schedule.key_dates import KeyDate
from projections.queries.schedule.pro_forma import ProFormaMember
from projections.queries.schedule.upcoming import ExpectedEffect
from projections.queries.selection.free_float import Stake
from projections.queries.selection.reviews import Selected
from projections.queries.selection.segments import Ranked, SegmentMember
from projections.view import Answer

__all__ = [
    "AcceptFindings",
    "AcceptOpenItem",
    "ActionType",
    "AdjustIndex",
    "Adjustment",
    "AdoptEdition",
    "Answer",
    "Approve",
    "AssignSegment",
    "Attribution",
    "Backtest",
    "BacktestLevel",
    "BanExercise",
    "CalendarRow",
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
    "CheckSetting",
    "CheckedSet",
    "ClearFact",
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
    "Exchange",
    "ExpectedEffect",
    "ExtendCalendar",
    "Factor",
    "FeedPage",
    "FigureChange",
    "Frame",
    "Gap",
    "GivenRuling",
    "Head",
    "IndexLevel",
    "IndexSummary",
    "Init",
    "IntradayLevel",
    "KeyDate",
    "Ledger",
    "LedgerApplication",
    "LedgerError",
    "Level",
    "LevelDifference",
    "LevelExplanation",
    "LiftBan",
    "ListSecurity",
    "ListSeries",
    "ListedFinding",
    "ListingForm",
    "LoggedCommand",
    "LoggedEvent",
    "Manifest",
    "MarketSettings",
    "Member",
    "MemberDifference",
    "MembershipExplanation",
    "Mended",
    "MissingLedger",
    "MissingLibrary",
    "MoveExpiry",
    "NotFound",
    "NoticeLine",
    "OpeningMember",
    "OverrideReview",
    "Performance",
    "Price",
    "ProFormaMember",
    "Proposal",
    "PublicKey",
    "Publication",
    "PublishedFile",
    "PublishedSet",
    "Ranked",
    "ReadOptions",
    "Rebalance",
    "Receipt",
    "Reconciliation",
    "RecordAction",
    "RecordClosure",
    "RecordContracts",
    "RecordOpening",
    "RecordPrice",
    "RecordRate",
    "RecordSeriesPrice",
    "RecordedTrade",
    "Redecide",
    "Refusal",
    "Reject",
    "Relayed",
    "ReplayedLevel",
    "Restatement",
    "Reverse",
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
    "SetClosePolicy",
    "SetExpiryFixing",
    "SetExpiryWeekday",
    "SetListingTable",
    "SetManifest",
    "SetTerms",
    "SetThreshold",
    "SettleInCash",
    "Settlement",
    "ShareCount",
    "ShareholderRow",
    "SignedHead",
    "Snapshot",
    "SnapshotRow",
    "Stake",
    "Status",
    "StorageError",
    "Suspect",
    "TapeMessage",
    "Token",
    "Unresolved",
    "UnusableRow",
    "Upload",
    "Variant",
    "VerificationFailed",
    "Verified",
    "Weight",
    "WeightsFrame",
    "WithdrawListing",
    "WithdrawPrices",
    "WithdrawRate",
    "WithdrawShareholders",
    "WriteOptions",
    "built_in_rulebooks",
    "built_in_text",
    "check_set",
    "create_key",
    "draw_reconciliation",
]

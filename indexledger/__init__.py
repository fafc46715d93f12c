"""An event-sourced book of record for equity indices. `Ledger` is the way in; docs/python.md shows how.

Import from here only. The packages beside this one are its insides, and may change.
"""

from commands.actions import CancelAction, RecordAction
from commands.adjustments import AdjustIndex, CancelAdjustment
from commands.closing import AcceptOpenItem, Redecide
from commands.command import Command
from commands.compositions import CancelRebalance, CompositionRow, Rebalance
from commands.indices import ChangeMethodology, DefineFamily, DefineIndex
from commands.market import CancelClosure, RecordClosure, RecordRate, SetExpiryWeekday
from commands.prices import RecordPrice
from commands.receipt import Receipt, WriteOptions
from commands.reviews import Cap, OverrideReview
from commands.securities import CancelChange, ListSecurity
from commands.segments import AssignSegment
from commands.shareholders import ShareholderRow
from domain.errors import LedgerError, NotFound, Refusal, StorageError
from domain.rulebooks import built_in_rulebooks
from indexledger.api.audit import VerificationFailed
from indexledger.api.writes import CloseStopped
from indexledger.ledger import Ledger
from infrastructure.database import MissingLedger
from infrastructure.tables import ReadOptions, Upload
from projections.queries.trail import EventFilter
from projections.view import Answer

__all__ = [
    "AcceptOpenItem",
    "AdjustIndex",
    "Answer",
    "AssignSegment",
    "CancelAction",
    "CancelAdjustment",
    "CancelChange",
    "CancelClosure",
    "CancelRebalance",
    "Cap",
    "ChangeMethodology",
    "CloseStopped",
    "Command",
    "CompositionRow",
    "DefineFamily",
    "DefineIndex",
    "EventFilter",
    "Ledger",
    "LedgerError",
    "ListSecurity",
    "MissingLedger",
    "NotFound",
    "OverrideReview",
    "ReadOptions",
    "Rebalance",
    "Receipt",
    "RecordAction",
    "RecordClosure",
    "RecordPrice",
    "RecordRate",
    "Redecide",
    "Refusal",
    "SetExpiryWeekday",
    "ShareholderRow",
    "StorageError",
    "Upload",
    "VerificationFailed",
    "WriteOptions",
    "built_in_rulebooks",
]

"""Approvals (IM 1.3.2): the setting, proposals, and what a second person says to them.

None of these events changes a figure, so none is loaded into the book.
"""

from datetime import date
from hashlib import sha256
from typing import ClassVar

import msgspec

from domain.values import Event, Record


def digest(event: Event) -> str:
    """What an approval is tied to, so that it cannot come to cover something else."""
    return sha256(f"{event.stored_as()}\n".encode() + event.encoded()).hexdigest()[:32]


class ApprovalEvent(Event, frozen=True, kw_only=True):
    aggregate: ClassVar[str] = "Approval"
    dated_by: ClassVar[str] = "day"
    bulky: ClassVar[bool] = True
    day: date


class ApprovalsSwitched(ApprovalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ApprovalsSwitched"
    on: bool

    def key(self) -> str:
        return "setting"


class HeldCommand(Record, frozen=True, kw_only=True):
    """A command as it was given, to be run when it is approved."""

    name: str
    model: str
    values: msgspec.Raw
    correct: bool = False


class ProposalEvent(ApprovalEvent, frozen=True, kw_only=True):
    keyed_by: ClassVar[str] = "id"
    id: int


class ChangeProposed(ProposalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ChangeProposed"
    cause: str
    """Why it needs a second person."""
    sentences: tuple[str, ...]
    digests: tuple[str, ...]
    """Of the events that it is to record, or of the review."""
    command: HeldCommand | None = None
    """None for a review, which is already decided and waits to come into force."""


class ProposalApproved(ProposalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ProposalApproved"
    proposer: str
    remark: str = ""
    """The approver's own reason. The command's reason is the proposer's."""


class ProposalRejected(ProposalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ProposalRejected"
    proposer: str

"""Approvals (IM 1.3.2): the setting, proposals, and what a second person says to them.

None of these events changes a figure, so none is loaded into the book.
"""

from __future__ import annotations

from datetime import date
from hashlib import sha256
from typing import TYPE_CHECKING, ClassVar

import msgspec

from domain.index.decisions import ReviewHeld
from domain.values.events import Event, Record, Source

if TYPE_CHECKING:
    from domain.book import Book


def digest(event: Event) -> str:
    """What an approval is tied to, so that it cannot come to cover something else."""
    return sha256(f"{event.stored_as()}\n".encode() + msgspec.json.encode(event)).hexdigest()[:32]


def coming_reviews(book: Book) -> list[ReviewHeld]:
    """The scheduled reviews that are decided, and will set an index's members on a day not yet closed."""
    return [
        decision
        for decisions in book.decisions.values()
        for decision in decisions.values()
        if isinstance(decision, ReviewHeld) and is_coming(decision, book)
    ]


def is_coming(review: ReviewHeld, book: Book) -> bool:
    index, day = book.indices[review.index], review.effective_on
    return not (review.opening or book.is_closed(day) or day >= index.ends or book.composition(index, day))


class ApprovalEvent(Event, frozen=True, kw_only=True):
    aggregate: ClassVar[str] = "Approval"
    bulky: ClassVar[bool] = True
    day: date

    def effective(self) -> date:
        return self.day

    def apply(self, book: Book, source: Source | None) -> None:
        """The book holds nothing of it."""


class ApprovalsSwitched(ApprovalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ApprovalsSwitched"
    on: bool

    def key(self) -> str:
        return "setting"

    def sentence(self, book: Book) -> str:
        return f"Approvals are switched {'on' if self.on else 'off'}."


class HeldCommand(Record, frozen=True, kw_only=True):
    """A command as it was given, to be run when it is approved."""

    name: str
    model: str
    values: msgspec.Raw
    correct: bool = False


class ProposalEvent(ApprovalEvent, frozen=True, kw_only=True):
    id: int

    def key(self) -> str:
        return str(self.id)


class ChangeProposed(ProposalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ChangeProposed"
    cause: str
    """Why it needs a second person."""
    sentences: tuple[str, ...]
    digests: tuple[str, ...]
    """Of the events that it is to record, or of the review."""
    command: HeldCommand | None = None
    """None for a review, which is already decided and waits to come into force."""

    def sentence(self, book: Book) -> str:
        more = " There is more to it." if len(self.sentences) > 2 else ""
        return f"Proposal {self.id} is made, for {self.cause}. {' '.join(self.sentences[:2])}{more}"


class ProposalApproved(ProposalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ProposalApproved"
    proposer: str
    remark: str = ""
    """The approver's own reason. The command's reason is the proposer's."""

    def sentence(self, book: Book) -> str:
        remark = f" The approver says: {self.remark}" if self.remark else ""
        return f"Proposal {self.id}, by {self.proposer}, is approved.{remark}"


class ProposalRejected(ProposalEvent, frozen=True, kw_only=True):
    topic: ClassVar[str] = "ProposalRejected"
    proposer: str

    def sentence(self, book: Book) -> str:
        return f"Proposal {self.id}, by {self.proposer}, is rejected."

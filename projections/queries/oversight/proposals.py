"""The approvals setting and the proposals, read straight from the log."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from domain.book import Book
from domain.envelope import Recorded, Stamp
from domain.oversight.approvals import (
    ApprovalsSwitched,
    ChangeProposed,
    ProposalApproved,
    ProposalEvent,
    ProposalRejected,
    digest,
)
from domain.reviews.standing import coming_reviews
from domain.values import NotFound
from projections.known_at import LATEST
from projections.log import Log
from projections.tables import event_index
from projections.view import Answer, View

ProposalState = Literal["waiting", "approved", "rejected", "lapsed"]


def _positions(log: Log, through: int, *topics: str) -> list[int]:
    query = sa.select(event_index.c.position).where(event_index.c.topic.in_(topics))
    return sorted(position for position in log.connection.scalars(query) if position <= through)


def approvals_on(log: Log, position: int = LATEST) -> bool:
    last = log.at(_positions(log, position, ApprovalsSwitched.topic)[-1:])
    return any(isinstance(each.event, ApprovalsSwitched) and each.event.on for each in last)


@dataclass
class Entry:
    """A proposal, and the last thing that was said to it."""

    change: ChangeProposed
    made: Stamp
    position: int
    verdict: Recorded | None = None

    @property
    def approved(self) -> bool:
        return self.verdict is not None and self.verdict.topic == ProposalApproved.topic

    def has_lapsed(self, book: Book) -> bool:
        """A review that was decided anew or replaced, or that came into force while approvals were off."""
        coming = (digest(review) for review in coming_reviews(book) if review.effective_on == self.change.day)
        return self.change.command is None and self.change.digests[0] not in coming

    def state(self, book: Book) -> ProposalState:
        if self.verdict:
            return "approved" if self.approved else "rejected"
        return "lapsed" if self.has_lapsed(book) else "waiting"


def entries(log: Log, position: int = LATEST) -> dict[int, Entry]:
    entries = {}
    topics = (ChangeProposed.topic, ProposalApproved.topic, ProposalRejected.topic)
    for each in log.at(_positions(log, position, *topics)):
        if isinstance(event := each.event, ChangeProposed):
            entries[event.id] = Entry(event, each.envelope.command, each.position)
        elif isinstance(event, ProposalEvent):
            entries[event.id].verdict = each
    return entries


def count_waiting(view: View) -> int:
    return sum(each.state(view.book) == "waiting" for each in entries(view.log, view.position).values())


def entry(log: Log, id: int, position: int = LATEST) -> Entry:
    if found := entries(log, position).get(id):
        return found
    raise NotFound(f"There is no proposal {id}. `indexledger proposals` lists them.")


@dataclass(frozen=True, slots=True)
class Proposal:
    id: int
    state: ProposalState
    effective_on: dt.date
    cause: str
    """Why it needs a second person."""
    command: str
    proposer: str
    proposed_at: dt.datetime
    reason: str
    decided_by: str | None
    decided_at: dt.datetime | None
    remark: str | None
    summary: str


def proposals(view: View, everything: bool = False) -> Answer[Proposal]:
    rows = [_row(each, view) for each in entries(view.log, view.position).values()]
    if not approvals_on(view.log, view.position):
        view.notes.append("Approvals are off. `indexledger set-approvals on` switches them on.")
    return view.answer(Proposal, (row for row in rows if everything or row.state == "waiting"))


def _row(entry: Entry, view: View) -> Proposal:
    change, verdict = entry.change, entry.verdict
    stamp = verdict.envelope.command if verdict else None
    remark = stamp.reason if stamp else None
    if verdict and isinstance(verdict.event, ProposalApproved):
        remark = verdict.event.remark
    return Proposal(
        id=change.id,
        state=entry.state(view.book),
        effective_on=change.day,
        cause=change.cause,
        command=change.command.name if change.command else "review",
        proposer=entry.made.actor,
        proposed_at=view.log.recorded_at(entry.position),
        reason=entry.made.reason,
        decided_by=stamp.actor if stamp else None,
        decided_at=view.log.recorded_at(verdict.position) if verdict else None,
        remark=remark or None,
        summary=" ".join(change.sentences),
    )

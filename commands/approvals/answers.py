"""Switching approvals on and off, and a second person's answer to a proposal (IM 1.3.2)."""

from typing import ClassVar, Literal
from unicodedata import normalize

from msgspec.structs import replace
from pydantic import Field

from commands.approvals.supervision import SupervisedWork
from commands.command import Command
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.oversight.approvals import ApprovalsSwitched, ChangeProposed, ProposalApproved, ProposalRejected
from domain.values import Refusal
from projections.log import Log
from projections.queries.oversight.proposals import Entry, approvals_on, entry


class SetApprovals(Command):
    """Make reviews, judgements and corrections wait for a second person. Switching off needs one too."""

    command: ClassVar[str] = "set-approvals"
    setting: Literal["on", "off"]

    def needs_approval(self, book: Book) -> str | None:
        return "switching approvals off" if self.setting == "off" else None

    def run(self, work: UnitOfWork) -> None:
        if (on := self.setting == "on") != approvals_on(Log(work.projector.connection)):
            work.record(ApprovalsSwitched(day=work.stamp.recorded_at.date(), on=on))
        if on and work.book.oversight.close_policy != "hold":
            work.warn(
                "A day's new prices need no second person, so a wrong one is still published. We recommend "
                "`indexledger set-close-policy hold`: a day with a serious finding then waits for one."
            )


class ProposalAnswer(Command):
    id: int = Field(ge=1, description="The proposal's number.")

    def _undecided(self, work: UnitOfWork, even_rejected_review: bool = False) -> Entry:
        found = entry(Log(work.projector.connection), self.id)
        reopened = even_rejected_review and not (found.approved or found.change.command)
        if found.verdict and not reopened:
            state, actor = found.state(work.book), found.verdict.envelope.command.actor
            raise Refusal(f"Proposal {self.id} is already {state}, by {actor}.")
        if found.has_lapsed(work.book):
            raise Refusal(f"Proposal {self.id} has lapsed: that review is no longer the one to come.")
        return found


class Approve(ProposalAnswer):
    """Approve another person's proposal, which then takes effect. With --dry-run, see what it changes."""

    command: ClassVar[str] = "approve"

    def run(self, work: UnitOfWork) -> None:
        found = self._undecided(work, even_rejected_review=True)
        change, proposer, remark = found.change, found.made.actor, work.stamp.reason
        if _person(proposer) == _person(work.stamp.actor):
            raise Refusal(f"Proposal {self.id} was made by {proposer}, so another person must approve it.")
        if change.command:
            work.stamp = replace(work.stamp, reason=found.made.reason)
            self._carry_out(change, work)
        work.record(ProposalApproved(id=self.id, day=change.day, proposer=proposer, remark=remark))

    def _carry_out(self, change: ChangeProposed, work: UnitOfWork) -> None:
        from commands.approvals.proposal import as_command  # It loads every kind of row.

        assert change.command
        assert isinstance(work, SupervisedWork)
        stale = f"Proposal {self.id} no longer fits the ledger. Reject it, and propose it anew."
        work.correct = change.command.correct
        try:
            as_command(change.command).run(work)
        except Refusal as refusal:
            raise Refusal(stale, *refusal.faults) from None
        if set(work.digests) - set(change.digests):
            raise Refusal(stale, "It would now record something other than what was proposed.")
        if done := len(change.digests) - len(work.digests):
            work.warn(f"Of the events in proposal {self.id}, {done:,} have been recorded since it was made.")


class Reject(ProposalAnswer):
    """Turn a proposal down, or withdraw one's own. It needs a reason."""

    command: ClassVar[str] = "reject"

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A rejection")
        found = self._undecided(work)
        work.record(ProposalRejected(id=self.id, day=found.change.day, proposer=found.made.actor))


def _person(actor: str) -> str:
    return " ".join(normalize("NFKC", actor).casefold().split())

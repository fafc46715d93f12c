"""Proving the figures."""

from typing import Unpack

from commands.approvals import Approve, Reject, SetApprovals
from commands.receipt import Receipt, WriteOptions
from domain.errors import LedgerError
from indexledger.api.base import Day, LedgerBase, as_day
from infrastructure.chain import first_break
from projections.queries import changes, explain, placings, proposals, restatements
from projections.queries.changes import Difference
from projections.queries.explain import LevelExplanation
from projections.queries.placings import MembershipExplanation, SegmentExplanation
from projections.queries.proposals import Proposal
from projections.queries.restatements import Restatement
from projections.queries.status import Head, head
from projections.view import Answer, KnownAt, View


class VerificationFailed(LedgerError):
    """The ledger is not what its own log says that it is."""


class Audit(LedgerBase):
    def explain(
        self, code: str, date: Day | None = None, variant: str | None = None, *, known_at: KnownAt = None
    ) -> LevelExplanation:
        """A level: each member's points in the change, the rule for its price, and the events behind it."""
        with self._view(known_at) as view:
            return explain.explain(view, code, as_day(date), variant)

    def explain_membership(
        self, code: str, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> MembershipExplanation:
        """Why a security is in an index on a day, or why not."""
        with self._view(known_at) as view:
            return placings.explain_membership(view, code, security, as_day(date))

    def explain_segment(
        self, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> SegmentExplanation:
        """Why a security is in its liquidity segment on a day."""
        with self._view(known_at) as view:
            return placings.explain_segment(view, security, as_day(date))

    def diff(self, code: str | None = None, *, known_at: KnownAt, against: KnownAt = None) -> Difference:
        """What changed between two points of knowledge, and which commands caused it."""
        with self._view(known_at) as view:
            return changes.diff(view, View(view.connection, self._loader, against), code)

    def restatements(
        self,
        code: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Restatement]:
        """The levels that have changed since they were first published."""
        with self._view(known_at) as view:
            return restatements.restatements(view, code, as_day(start), as_day(end))

    def approvals_on(self, *, known_at: KnownAt = None) -> bool:
        with self._view(known_at) as view:
            return proposals.approvals_on(view.log, view.position)

    def set_approvals(self, on: bool, **options: Unpack[WriteOptions]) -> Receipt:
        """Switching them off is itself a proposal."""
        return self.execute(SetApprovals(setting="on" if on else "off"), **options)

    def proposals(self, *, everything: bool = False, known_at: KnownAt = None) -> Answer[Proposal]:
        """The changes and reviews that wait for a second person."""
        with self._view(known_at) as view:
            return proposals.proposals(view, everything)

    def approve(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        """Approve another person's proposal. With `dry_run`, the receipt shows what that would change."""
        return self.execute(Approve(id=id), **options)

    def reject(self, id: int, **options: Unpack[WriteOptions]) -> Receipt:
        return self.execute(Reject(id=id), **options)

    def verify(self) -> Head:
        """Check the hash chain from the first event, and return the head that it leads to."""
        with self._reading() as connection:
            if fault := first_break(connection):
                raise VerificationFailed(fault)
            return head(View(connection, self._loader))

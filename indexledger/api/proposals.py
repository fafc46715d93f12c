"""What waits for a second person."""

from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.oversight import proposals
from projections.queries.oversight.proposals import Proposal
from projections.view import Answer


class Proposals(LedgerBase):
    def approvals_on(self, *, known_at: KnownAt = None) -> bool:
        with self._view(known_at) as view:
            return proposals.approvals_on(view.log, view.position)

    def proposals(self, *, everything: bool = False, known_at: KnownAt = None) -> Answer[Proposal]:
        """The changes and reviews that wait for a second person."""
        with self._view(known_at) as view:
            return proposals.proposals(view, everything)

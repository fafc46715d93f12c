"""The levels that have changed since they were published."""

from indexledger.api.arguments import AnyCode, End, Start, as_bound
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, query
from projections.known_at import KnownAt
from projections.queries.audit import restatements
from projections.queries.audit.restatements import Restatement
from projections.view import Answer


class Restatements(LedgerBase):
    @query("restatements", Heading.AUDIT)
    def restatements(
        self, code: AnyCode = None, start: Start = None, end: End = None, *, known_at: KnownAt = None
    ) -> Answer[Restatement]:
        """The levels that have changed since they were first published."""
        return self._ask(known_at, restatements.restatements, code, as_bound(start), as_bound(end))

"""Where the ledger stands, and the events that brought it there."""

from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.audit import trail
from projections.queries.audit.trail import EventFilter, LoggedEvent
from projections.queries.oversight import status
from projections.queries.oversight.status import Head, Status, Unresolved
from projections.view import Answer


class Standing(LedgerBase):
    def status(self, *, known_at: KnownAt = None) -> Status:
        """The last closed day, what is waiting and what comes next."""
        with self._view(known_at) as view:
            return status.status(view)

    def open_items(self, *, known_at: KnownAt = None) -> Answer[Unresolved]:
        """What the ledger could not settle by rule, and has put before a person."""
        with self._view(known_at) as view:
            return status.open_items(view)

    def head(self, *, known_at: KnownAt = None) -> Head:
        """The last position and its hash."""
        with self._view(known_at) as view:
            return status.head(view)

    def events(
        self,
        only: EventFilter | None = None,
        *,
        limit: int | None = None,
        latest: bool = False,
        known_at: KnownAt = None,
    ) -> Answer[LoggedEvent]:
        """The event trail, in plain sentences. With `latest`, a limit keeps the last events."""
        with self._view(known_at) as view:
            return trail.events(view, only, limit, latest)

"""Where the ledger stands, what waits for a person, and the events that brought it there."""

from typing import Annotated

from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.audit import trail
from projections.queries.audit.trail import EventFilter, LoggedEvent
from projections.queries.oversight import proposals, status
from projections.queries.oversight.editions import Mended, editions
from projections.queries.oversight.proposals import Proposal
from projections.queries.oversight.status import Head, Status, Unresolved
from projections.view import Answer


class Standing(LedgerBase):
    @query("status", Heading.DAILY)
    def status(self, *, known_at: KnownAt = None) -> Status:
        """The last closed day, what is waiting and what comes next."""
        return self._ask(known_at, status.status)

    @query("open-items", Heading.DAILY)
    def open_items(self, *, known_at: KnownAt = None) -> Answer[Unresolved]:
        """What the ledger could not settle by rule, and has put before a person."""
        return self._ask(known_at, status.open_items)

    @query("editions", Heading.AUDIT)
    def editions(self, *, known_at: KnownAt = None) -> Answer[Mended]:
        """What each edition of the calculation has mended, and whether this ledger follows it."""
        return self._ask(known_at, editions)

    @query("head", Heading.AUDIT)
    def head(self, *, known_at: KnownAt = None) -> Head:
        """The number of the log's last event (its position), and the hash of the whole log."""
        return self._ask(known_at, status.head)

    def events(
        self,
        only: EventFilter | None = None,
        *,
        limit: int | None = None,
        latest: bool = False,
        known_at: KnownAt = None,
    ) -> Answer[LoggedEvent]:
        """The event trail, in plain sentences. With `latest`, a limit keeps the last events."""
        return self._ask(known_at, trail.events, only, limit, latest)

    def approvals_on(self, *, known_at: KnownAt = None) -> bool:
        """Whether reviews, judgements and corrections wait for a second person."""
        with self._view(known_at) as view:
            return proposals.approvals_on(view.log, view.position)

    @query("proposals", Heading.APPROVALS)
    def proposals(
        self,
        *,
        everything: Annotated[bool, Option("Also those that no longer wait.", "all")] = False,
        known_at: KnownAt = None,
    ) -> Answer[Proposal]:
        """The changes and reviews that wait for a second person."""
        return self._ask(known_at, proposals.proposals, everything)

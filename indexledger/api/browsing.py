"""What the console's pages need besides the public queries. It is shaped for pages, and so is no promise."""

import datetime as dt

from indexledger.api.base import LedgerBase
from infrastructure.store.chain import GENESIS, ChainedEvent
from projections.known_at import KnownAt
from projections.queries.audit import searching
from projections.queries.audit.searching import StoredEvent
from projections.queries.figures import securities
from projections.queries.figures.securities import Security


class Browsing(LedgerBase):
    def _security(self, name: str, date: dt.date | None, *, known_at: KnownAt) -> tuple[Security, list[str]]:
        """By any name that it has had, and as it was called on the day. With the notes on that name."""
        with self._view(known_at) as view:
            number = view.security(name, date).id
            rows = (*securities.securities(view, date), *securities.securities(view))
            return next(row for row in rows if row.id == number), view.notes

    def _stored_event(self, position: int, *, known_at: KnownAt) -> tuple[StoredEvent, bool]:
        """The event, and whether its stored hash follows from its content and the hash before it."""
        with self._view(known_at) as view:
            found = searching.stored_event(view, position)
        link = ChainedEvent(
            position, found.originator_id, found.originator_version, found.event.type, found.state
        )
        return found, link.hash(found.previous_hash or GENESIS) == found.hash

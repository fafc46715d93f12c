"""Corporate actions and discretionary adjustments, as recorded and as expected."""

from indexledger.api.arguments import Day, as_bound
from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.schedule import actions, upcoming
from projections.queries.schedule.actions import Adjustment, CorporateAction
from projections.queries.schedule.upcoming import ExpectedEffect
from projections.view import Answer


class Actions(LedgerBase):
    def actions(
        self,
        security: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[CorporateAction]:
        """Corporate actions: applied, waiting and cancelled."""
        with self._view(known_at) as view:
            return actions.actions(view, security, as_bound(start), as_bound(end))

    def upcoming(self, through: Day | None = None, *, known_at: KnownAt = None) -> Answer[ExpectedEffect]:
        """The coming actions, with their expected effect on each index at the last closes."""
        with self._view(known_at) as view:
            return upcoming.upcoming(view, as_bound(through))

    def adjustments(self, code: str | None = None, *, known_at: KnownAt = None) -> Answer[Adjustment]:
        """The discretionary adjustments of indices."""
        with self._view(known_at) as view:
            return actions.adjustments(view, code)

"""The facts and figures of securities."""

from indexledger.api.arguments import Day, as_bound, as_day
from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.figures import securities
from projections.queries.figures.securities import Factor, Price, Security, ShareCount
from projections.view import Answer


class Securities(LedgerBase):
    def securities(self, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[Security]:
        """The securities listed on a day. With no day, all that have ever been."""
        with self._view(known_at) as view:
            return securities.securities(view, as_day(date))

    def shares(
        self, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[ShareCount]:
        """A security's share counts: each change, or those in force on a day."""
        with self._view(known_at) as view:
            return securities.share_counts(view, security, as_day(date))

    def factors(self, security: str, *, known_at: KnownAt = None) -> Answer[Factor]:
        """A security's adjustment factors and dividends, day by day and cumulative."""
        with self._view(known_at) as view:
            return securities.factors(view, security)

    def prices(
        self, security: str, start: Day | None = None, end: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[Price]:
        """A security's index prices, as they were and back-adjusted."""
        with self._view(known_at) as view:
            return securities.prices(view, security, as_bound(start), as_bound(end))

"""The figures of indices."""

from indexledger.api.arguments import Day, as_bound, as_day
from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.figures import indices
from projections.queries.figures.composition import Member, composition
from projections.queries.figures.indices import Divisor, IndexSummary, Level
from projections.view import Answer


class Indices(LedgerBase):
    def indices(self, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[IndexSummary]:
        """Every index, with its level on a day."""
        with self._view(known_at) as view:
            return indices.indices(view, as_day(date))

    def levels(
        self,
        code: str,
        variant: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        currency: str | None = None,
        known_at: KnownAt = None,
    ) -> Answer[Level]:
        """An index's closing levels."""
        with self._view(known_at) as view:
            return indices.levels(view, code, variant, as_bound(start), as_bound(end), currency)

    def divisors(
        self, code: str, start: Day | None = None, end: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[Divisor]:
        """The divisor and XD points of an index under the divisor method."""
        with self._view(known_at) as view:
            return indices.divisors(view, code, as_bound(start), as_bound(end))

    def composition(self, code: str, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[Member]:
        """An index's members on a day, with their shares and their weights at its close."""
        with self._view(known_at) as view:
            return composition(view, code, as_day(date))

"""Derivative series, contracts and settlements."""

from indexledger.api.base import Day, LedgerBase, as_day
from projections.derivatives import series
from projections.derivatives.series import Series
from projections.view import Answer, KnownAt


class Derivatives(LedgerBase):
    def series(
        self, date: Day | None = None, underlying: str | None = None, *, known_at: KnownAt = None
    ) -> Answer[Series]:
        """The option, forward and future series on a day, with their terms as adjusted."""
        with self._view(known_at) as view:
            return series.series(view, as_day(date), underlying)

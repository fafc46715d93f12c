"""Derivative series, contracts and settlements. The commands on them go through `execute` or a file."""

from indexledger.api.arguments import Day, as_bound, as_day
from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.derivatives import contracts, history, notice, rulings, series
from projections.queries.derivatives.contracts import ContractsHeld, RecordedTrade, SeriesFixing, Settlement
from projections.queries.derivatives.history import SeriesExplanation, SeriesStep
from projections.queries.derivatives.notice import NoticeLine
from projections.queries.derivatives.rulings import GivenRuling
from projections.queries.derivatives.series import Series
from projections.view import Answer


class Derivatives(LedgerBase):
    def series(
        self, date: Day | None = None, underlying: str | None = None, *, known_at: KnownAt = None
    ) -> Answer[Series]:
        """The option, forward and future series on a day, with their terms as adjusted."""
        with self._view(known_at) as view:
            return series.series(view, as_day(date), underlying)

    def series_history(
        self, series: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[SeriesStep]:
        """One series from its listing to its settlement. A date picks among those of that designation."""
        with self._view(known_at) as view:
            return history.history(view, series, as_day(date))

    def explain_series(
        self, series: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> SeriesExplanation:
        """A strike: each step that led to it, with its inputs and its rule, and the events behind it."""
        with self._view(known_at) as view:
            return history.explain_series(view, series, as_day(date))

    def notice(
        self, underlying: str, ex_date: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[NoticeLine]:
        """The adjustment notice: old and new terms side by side. Before the ex-date closes, a preview."""
        with self._view(known_at) as view:
            return notice.notice(view, underlying, as_day(ex_date))

    def holdings(
        self,
        date: Day | None = None,
        series: str | None = None,
        account: str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[ContractsHeld]:
        """The contracts that accounts hold on a day, with numbers and forward prices as adjusted."""
        with self._view(known_at) as view:
            return contracts.holdings(view, as_day(date), series, account)

    def trades(
        self, series: str | None = None, account: str | None = None, *, known_at: KnownAt = None
    ) -> Answer[RecordedTrade]:
        """The trades and exercises in derivatives, as they were recorded."""
        with self._view(known_at) as view:
            return contracts.trades(view, series, account)

    def settlements(
        self,
        start: Day | None = None,
        end: Day | None = None,
        series: str | None = None,
        account: str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Settlement]:
        """Cash and shares for each holding: exercises, daily marks to market and final settlements."""
        with self._view(known_at) as view:
            return contracts.settlements(view, as_bound(start), as_bound(end), series, account)

    def expiry_fixings(
        self, start: Day | None = None, end: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[SeriesFixing]:
        """What each expired series was settled by: its fixing, or its value and volatility."""
        with self._view(known_at) as view:
            return contracts.fixings(view, as_bound(start), as_bound(end))

    def rulings(self, *, known_at: KnownAt = None) -> Answer[GivenRuling]:
        """The exchange's own decisions on derivatives, with their reasons."""
        with self._view(known_at) as view:
            return rulings.rulings(view)

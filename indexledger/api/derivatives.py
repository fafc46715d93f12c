"""Derivative series, contracts and settlements. The commands on them go through `execute` or a file."""

from typing import Annotated

from indexledger.api.arguments import Day, End, On, Start, as_bound, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import Argument, Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.derivatives import contracts, history, notice, rulings, series, settlements
from projections.queries.derivatives.contracts import ContractsHeld, RecordedTrade, SeriesFixing, Settlement
from projections.queries.derivatives.history import SeriesExplanation, SeriesStep
from projections.queries.derivatives.notice import NoticeLine
from projections.queries.derivatives.rulings import GivenRuling
from projections.queries.derivatives.series import Series
from projections.view import Answer

Designation = Annotated[str, Argument("A designation, as first listed or as adjusted.")]
InSeries = Annotated[str | None, Option("Only in this series.")]
OfAccount = Annotated[str | None, Option("Only for this account.")]


class Derivatives(LedgerBase):
    @query("series", Heading.DERIVATIVES)
    def series(
        self,
        date: On = None,
        underlying: Annotated[str | None, Option("Only those on this ticker, ISIN or index.")] = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Series]:
        """The option, forward and future series on a day, with their terms as adjusted."""
        return self._ask(known_at, series.series, as_day(date), underlying)

    @query("series/{series:path}/history", Heading.DERIVATIVES)
    def series_history(
        self,
        series: Designation,
        date: Annotated[Day | None, Option("A day on which it had that designation.")] = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[SeriesStep]:
        """One series from its listing to its settlement. Give a date if two had the designation."""
        return self._ask(known_at, history.history, series, as_day(date))

    @query("series/{series:path}/explain", Heading.DERIVATIVES, only="events")
    def explain_series(
        self, series: Designation, date: On = None, *, known_at: KnownAt = None
    ) -> SeriesExplanation:
        """Explain a series' terms: each step that led to them, with its inputs, its rule and its events."""
        return self._ask(known_at, history.explain_series, series, as_day(date))

    @query("notice", Heading.DERIVATIVES)
    def notice(
        self,
        underlying: Annotated[str, Argument("A ticker, an ISIN or an index code.")],
        ex_date: Annotated[Day | None, Option("Default: the next, or else the last.")] = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[NoticeLine]:
        """The adjustment notice: old and new terms side by side. Before the ex-date closes, a preview."""
        return self._ask(known_at, notice.notice, underlying, as_day(ex_date))

    @query("holdings", Heading.DERIVATIVES)
    def holdings(
        self, date: On = None, series: InSeries = None, account: OfAccount = None, *, known_at: KnownAt = None
    ) -> Answer[ContractsHeld]:
        """The contracts that accounts hold on a day, with numbers and forward prices as adjusted."""
        return self._ask(known_at, contracts.holdings, as_day(date), series, account)

    @query("trades", Heading.DERIVATIVES)
    def trades(
        self, series: InSeries = None, account: OfAccount = None, *, known_at: KnownAt = None
    ) -> Answer[RecordedTrade]:
        """The trades and exercises in derivatives, as they were recorded."""
        return self._ask(known_at, contracts.trades, series, account)

    @query("settlements", Heading.DERIVATIVES)
    def settlements(
        self,
        start: Start = None,
        end: End = None,
        series: InSeries = None,
        account: OfAccount = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Settlement]:
        """Cash and shares for each holding: exercises, daily marks to market and final settlements."""
        return self._ask(known_at, settlements.settlements, as_bound(start), as_bound(end), series, account)

    @query("expiry-fixings", Heading.DERIVATIVES)
    def expiry_fixings(
        self, start: Start = None, end: End = None, *, known_at: KnownAt = None
    ) -> Answer[SeriesFixing]:
        """What each expired series was settled by: its fixing, or its value and volatility."""
        return self._ask(known_at, contracts.fixings, as_bound(start), as_bound(end))

    @query("rulings", Heading.RULINGS)
    def rulings(self, *, known_at: KnownAt = None) -> Answer[GivenRuling]:
        """The exchange's own decisions on derivatives, with their reasons."""
        return self._ask(known_at, rulings.rulings)

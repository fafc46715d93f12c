"""An index through a period."""

from typing import Annotated

from indexledger.api.arguments import AnyVariant, Code, Codes, End, Start, as_bound, as_codes
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import INDEX, Argument, Heading, Option, query
from infrastructure.garbage import seldom_collected
from projections.known_at import KnownAt
from projections.queries.analysis.attribution import Attribution, attribution
from projections.queries.analysis.performance import Performance, performance
from projections.queries.analysis.weights import By, Weight, WeightsFrame, weights
from projections.view import Answer

Grouping = Annotated[By, Option("A sector is the first two digits of the industry (GICS) code.")]


class Analysis(LedgerBase):
    @query(f"{INDEX}/weights", Heading.ANALYSIS)
    def weights(
        self,
        code: Code,
        start: Start = None,
        end: End = None,
        *,
        by: Grouping = "member",
        known_at: KnownAt = None,
    ) -> Answer[Weight]:
        """An index's weights at each close of a period."""
        with seldom_collected():
            return self._ask(known_at, weights, code, as_bound(start), as_bound(end), by)

    def weights_frame(
        self,
        code: Code,
        start: Start = None,
        end: End = None,
        *,
        by: Grouping = "member",
        known_at: KnownAt = None,
    ) -> WeightsFrame:
        """The same in floats, ready for `to_pandas`, `to_polars` or `to_arrow`. It is for long periods."""
        return self._ask(known_at, WeightsFrame, code, as_bound(start), as_bound(end), by)

    @query("performance", Heading.ANALYSIS)
    def performance(
        self,
        codes: Annotated[Codes, Argument("One index code or more.", typed=list[str])],
        start: Start = None,
        end: End = None,
        *,
        variant: AnyVariant = None,
        against: Annotated[str | None, Option("The index to measure the tracking error against.")] = None,
        known_at: KnownAt = None,
    ) -> Answer[Performance]:
        """Return, volatility, worst drawdown and turnover over a period."""
        period = as_bound(start), as_bound(end)
        return self._ask(known_at, performance, as_codes(codes), *period, variant, against)

    @query(f"{INDEX}/attribution", Heading.ANALYSIS)
    def attribution(
        self,
        code: Code,
        start: Start = None,
        end: End = None,
        *,
        by: Grouping = "member",
        variant: AnyVariant = None,
        known_at: KnownAt = None,
    ) -> Answer[Attribution]:
        """The points that each member or sector brought, from the first day's close to the last's."""
        return self._ask(known_at, attribution, code, as_bound(start), as_bound(end), by, variant)

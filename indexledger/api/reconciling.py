"""Comparing levels with official ones."""

from dataclasses import replace
from decimal import Decimal, InvalidOperation

from domain.values import Refusal
from indexledger.api.arguments import Day, as_bound
from indexledger.api.base import LedgerBase
from indexledger.api.files import File, as_file, for_market
from indexledger.charts import Line, Marker, Panel, stacked_chart
from infrastructure.files.official_levels import read_levels
from infrastructure.files.reader import ReadOptions
from projections.known_at import KnownAt
from projections.queries.figures import reconciliation
from projections.queries.figures.reconciliation import BASIS_POINTS, Reconciliation


class Reconciling(LedgerBase):
    def reconcile(
        self,
        code: str,
        official: File,
        variant: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        tolerance: Decimal | int | str = 1,
        rebase: bool = False,
        read: ReadOptions | None = None,
        known_at: KnownAt = None,
    ) -> Reconciliation:
        """Compare an index's levels with a file of official ones. `tolerance` is in basis points."""
        allowed, period = _tolerance(tolerance), (as_bound(start), as_bound(end))
        # In a file of several indices, the column that is headed by its code is the one to read.
        read = replace(for_market(read, self._exchange()), security=code)
        levels, notices = read_levels(as_file(official), read)
        with self._view(known_at) as view:
            view.notes += notices
            return reconciliation.reconcile(view, code, levels, variant, period, allowed, rebase)


def draw_reconciliation(result: Reconciliation) -> str:
    """Both levels above their difference, with the day that the returns part marked."""
    days = result.days
    ours, official = [(day.date, day.level) for day in days], [(day.date, day.official) for day in days]
    apart = Line("Difference", [(day.date, day.basis_points) for day in days])
    panels = [
        Panel([Line("Ours", ours), Line("Official", official)], 260),
        Panel([apart], 150, "Ours less official, in basis points"),
    ]
    markers = (
        [Marker(result.parted_on, f"The returns part on {result.parted_on}")] if result.parted_on else []
    )
    return stacked_chart(
        f"{result.code} against the official levels", panels, markers, subtitle=result.findings[0]
    )


def _tolerance(given: Decimal | int | str) -> Decimal:
    try:
        if 0 <= (tolerance := Decimal(str(given))) <= BASIS_POINTS:
            return Decimal(format(round(tolerance, 6).normalize(), "f"))
    except InvalidOperation:
        pass
    raise Refusal(
        f'tolerance "{given}" is not a number of basis points from 0 to {BASIS_POINTS}, such as 0.5.'
    )

"""Comparing levels with official ones, and drawing them."""

from decimal import Decimal, InvalidOperation

from domain.errors import Refusal
from domain.numbers import ONE, percent
from indexledger.api.base import Day, LedgerBase, as_bound
from indexledger.api.writes import File, as_file
from indexledger.charts import Line, Marker, Panel, line_chart, stacked_chart
from infrastructure.official_levels import read_levels
from infrastructure.tables import ReadOptions
from projections.queries import indices, reconciliation
from projections.queries.reconciliation import BASIS_POINTS, Reconciliation
from projections.view import KnownAt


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
        levels, notices = read_levels(as_file(official), read or ReadOptions())
        with self._view(known_at) as view:
            view.notes += notices
            return reconciliation.reconcile(view, code, levels, variant, period, allowed, rebase)

    def chart(
        self,
        code: str,
        variant: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> str:
        """An index's closing levels, drawn as a self-contained SVG."""
        with self._view(known_at) as view:
            definition, rows = (
                view.definition(code),
                indices.levels(view, code, variant, as_bound(start), as_bound(end)),
            )
            code, variants = definition.index_code, definition.variants.split(",")
            if not rows:
                raise Refusal(
                    " ".join([f"{code} has no level to draw.", *(rows.notes or ["Check the dates."])])
                )
            first, last = rows[0], rows[-1]
            change = percent(last.level / first.level - ONE) if first.level else "0%"
        variant = variant or ("gross" if "gross" in variants else variants[0])
        subtitle = (
            f"{variant.capitalize()}: {first.published:,} on {first.date} to {last.published:,} on "
            f"{last.date} ({'+' * (last.level > first.level)}{change})"
        ) + f", as known at position {rows.position}" * (known_at is not None)
        title = code if definition.name == code else f"{definition.name} ({code})"
        return line_chart(title, [Line(code, [(row.date, row.level) for row in rows])], subtitle=subtitle)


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

"""Drawing an index's levels."""

from domain.values import ONE, Refusal, percent
from indexledger.api.arguments import Day, as_bound
from indexledger.api.indices import Indices
from indexledger.charts import Line, line_chart
from projections.known_at import KnownAt
from projections.queries.figures import indices
from projections.variants import usual_variant


class Charting(Indices):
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
        variant = variant or usual_variant(variants)
        subtitle = (
            f"{variant.capitalize()}: {first.published:,} on {first.date} to {last.published:,} on "
            f"{last.date} ({'+' * (last.level > first.level)}{change})"
        ) + f", as known at position {rows.position}" * (known_at is not None)
        title = code if definition.name == code else f"{definition.name} ({code})"
        return line_chart(title, [Line(code, [(row.date, row.level) for row in rows])], subtitle=subtitle)

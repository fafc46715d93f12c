"""Why a figure is what it is, and how it has changed."""

from typing import Annotated

from indexledger.api.arguments import AnyCode, AnyVariant, Code, Day, On, SecurityName, as_bound, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import INDEX, SECURITY, Heading, point_of_knowledge, query
from projections.known_at import KnownAt
from projections.queries.audit import explain, membership, segment_membership
from projections.queries.audit.diff import Difference, diff
from projections.queries.audit.evidence import Evidence
from projections.queries.audit.explain import LevelExplanation
from projections.queries.audit.membership import MembershipExplanation
from projections.queries.audit.segment_membership import SegmentExplanation
from projections.view import View


class Explanations(LedgerBase):
    @query(f"{INDEX}/explain")
    def explain(
        self, code: Code, date: On = None, variant: AnyVariant = None, *, known_at: KnownAt = None
    ) -> LevelExplanation:
        """Explain a level: the points that each member brought, the rule for its price, and the events."""
        return self._ask(known_at, explain.explain, code, as_day(date), variant)

    @query(f"{INDEX}/explain-membership")
    def explain_membership(
        self, code: Code, security: SecurityName, date: On = None, *, known_at: KnownAt = None
    ) -> MembershipExplanation:
        """Why a security is in an index on a day, or why not."""
        return self._ask(known_at, membership.explain_membership, code, security, as_day(date))

    @query(f"{SECURITY}/explain-segment", Heading.AUDIT, only="events")
    def explain_segment(
        self, security: SecurityName, date: On = None, *, known_at: KnownAt = None
    ) -> SegmentExplanation:
        """Why a security is in its liquidity segment on a day."""
        return self._ask(known_at, segment_membership.explain_segment, security, as_day(date))

    @query("diff", Heading.AUDIT, only="commands")
    def diff(
        self,
        code: AnyCode = None,
        *,
        known_at: Annotated[KnownAt, point_of_knowledge("Compared with --against.")],
        against: KnownAt = None,
    ) -> Difference:
        """The figures that changed between two times or positions in the log, and the commands behind it."""
        with self._view(known_at, against) as view:
            return diff(view, View(view.connection, self._loader, against), code)

    def evidence(
        self,
        code: str,
        start: Day | None = None,
        end: Day | None = None,
        variant: str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> bytes:
        """An Excel workbook whose formulas recompute a period's levels. By default the last month's."""
        from infrastructure.files.evidence import workbook  # xlsxwriter is slow to import.

        with self._view(known_at) as view:
            return workbook(Evidence(view, code, as_bound(start), as_bound(end), variant))

"""Why a figure is what it is, and how it has changed."""

from indexledger.api.arguments import Day, as_bound, as_day
from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.audit import changes, explain, membership, restatements, segment_membership
from projections.queries.audit.changes import Difference
from projections.queries.audit.evidence import Evidence
from projections.queries.audit.explain import LevelExplanation
from projections.queries.audit.membership import MembershipExplanation
from projections.queries.audit.restatements import Restatement
from projections.queries.audit.segment_membership import SegmentExplanation
from projections.view import Answer, View


class Explanations(LedgerBase):
    def explain(
        self, code: str, date: Day | None = None, variant: str | None = None, *, known_at: KnownAt = None
    ) -> LevelExplanation:
        """A level: each member's points in the change, the rule for its price, and the events behind it."""
        with self._view(known_at) as view:
            return explain.explain(view, code, as_day(date), variant)

    def explain_membership(
        self, code: str, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> MembershipExplanation:
        """Why a security is in an index on a day, or why not."""
        with self._view(known_at) as view:
            return membership.explain_membership(view, code, security, as_day(date))

    def explain_segment(
        self, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> SegmentExplanation:
        """Why a security is in its liquidity segment on a day."""
        with self._view(known_at) as view:
            return segment_membership.explain_segment(view, security, as_day(date))

    def diff(self, code: str | None = None, *, known_at: KnownAt, against: KnownAt = None) -> Difference:
        """What changed between two points of knowledge, and which commands caused it."""
        with self._view(known_at) as view:
            return changes.diff(view, View(view.connection, self._loader, against), code)

    def restatements(
        self,
        code: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Restatement]:
        """The levels that have changed since they were first published."""
        with self._view(known_at) as view:
            return restatements.restatements(view, code, as_bound(start), as_bound(end))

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

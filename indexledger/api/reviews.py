"""What reviews and segment revisions select, from which facts, and when."""

from typing import Literal

from domain.rulebook.model import FreeFloatRule
from domain.values.calendar import period
from indexledger.api.arguments import Day, as_day
from indexledger.api.base import LedgerBase
from projections.known_at import KnownAt
from projections.queries.schedule import key_dates
from projections.queries.schedule.key_dates import KeyDate
from projections.queries.selection import free_float, reviews, segments
from projections.queries.selection.free_float import Stake
from projections.queries.selection.reviews import Selected
from projections.queries.selection.segments import Ranked, SegmentMember
from projections.view import Answer


class Reviews(LedgerBase):
    def review(
        self, code: str, cut_off: Day | None = None, *, everyone: bool = False, known_at: KnownAt = None
    ) -> Answer[Selected]:
        """What a review on a closed day selects, and why. It records nothing."""
        with self._view(known_at) as view:
            return reviews.review(view, code, as_day(cut_off), everyone)

    def calendar(
        self, start: Day | None = None, end: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[KeyDate]:
        """The coming cut-off, announcement and effective dates, cappings, revisions and expiries."""
        with self._view(known_at) as view:
            first, last = as_day(start, "from"), as_day(end, "to")
            period(first, last)  # It refuses one that ends before it starts.
            return key_dates.key_dates(view, first, last)

    def free_float(
        self,
        security: str,
        date: Day | None = None,
        definition: FreeFloatRule = "index-methodology",
        *,
        known_at: KnownAt = None,
    ) -> Answer[Stake]:
        """A security's free float, and which holdings restrict it."""
        with self._view(known_at) as view:
            return free_float.free_float(view, security, as_day(date), definition)

    def segments(self, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[SegmentMember]:
        """Each security's liquidity segment on a day."""
        with self._view(known_at) as view:
            return segments.segments(view, as_day(date))

    def ranking(
        self,
        by: Literal["turnover", "trades"] = "turnover",
        date: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Ranked]:
        """All shares by turnover or by trades, over the last measuring period."""
        with self._view(known_at) as view:
            return segments.ranking(view, by, as_day(date))

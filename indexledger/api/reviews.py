"""What reviews and segment revisions select, from which facts, and when."""

from typing import Annotated, Literal

from domain.rulebook.model import FreeFloatRule
from domain.values import period
from indexledger.api.arguments import Code, Day, End, On, SecurityName, Start, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import INDEX, SECURITY, Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.schedule import key_dates
from projections.queries.schedule.key_dates import KeyDate
from projections.queries.selection import free_float, reviews, segments
from projections.queries.selection.free_float import Stake
from projections.queries.selection.reviews import Selected
from projections.queries.selection.segments import Ranked, SegmentMember
from projections.view import Answer


class Reviews(LedgerBase):
    @query(f"{INDEX}/review", Heading.REVIEWS)
    def review(
        self,
        code: Code,
        cut_off: Annotated[Day | None, Option("Default: the last closed day.")] = None,
        *,
        everyone: Annotated[bool, Option("Also those left out.", "all")] = False,
        known_at: KnownAt = None,
    ) -> Answer[Selected]:
        """What a review on a closed day selects, and why. It records nothing."""
        return self._ask(known_at, reviews.review, code, as_day(cut_off), everyone)

    @query("calendar", Heading.REVIEWS)
    def calendar(self, start: Start = None, end: End = None, *, known_at: KnownAt = None) -> Answer[KeyDate]:
        """The coming cut-off, announcement and effective dates, cappings, revisions and expiries."""
        with self._view(known_at) as view:
            first, last = as_day(start, "from"), as_day(end, "to")
            period(first, last)  # It refuses one that ends before it starts.
            return key_dates.key_dates(view, first, last)

    @query(f"{SECURITY}/free-float", Heading.REVIEWS)
    def free_float(
        self,
        security: SecurityName,
        date: Annotated[Day | None, Option("Default: the latest that is known.")] = None,
        definition: Annotated[
            FreeFloatRule,
            Option("The rulebook to go by.", typed=Literal["index-methodology", "custom-indices"]),
        ] = "index-methodology",
        *,
        known_at: KnownAt = None,
    ) -> Answer[Stake]:
        """A security's free float, and which holdings restrict it."""
        return self._ask(known_at, free_float.free_float, security, as_day(date), definition)

    @query("segments", Heading.REVIEWS)
    def segments(self, date: On = None, *, known_at: KnownAt = None) -> Answer[SegmentMember]:
        """Each security's liquidity segment on a day."""
        return self._ask(known_at, segments.segments, as_day(date))

    @query("ranking", Heading.REVIEWS)
    def ranking(
        self,
        by: Annotated[Literal["turnover", "trades"], Option("What to rank by.")] = "turnover",
        date: On = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[Ranked]:
        """All shares by turnover or by trades, over the last measuring period."""
        return self._ask(known_at, segments.ranking, by, as_day(date))

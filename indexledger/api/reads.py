"""Queries on indices, securities and the log. Each answers as known now, or as known at `known_at`."""

from typing import Literal

from domain.errors import Refusal
from domain.rulebook import FreeFloatRule
from indexledger.api.base import Day, LedgerBase, as_bound, as_day
from projections.queries import actions, indices, reviews, securities, segments, status, trail
from projections.queries.actions import Adjustment, CorporateAction, ExpectedEffect
from projections.queries.composition import Member, composition
from projections.queries.indices import Divisor, IndexSummary, Level
from projections.queries.reviews import KeyDate, Selected, Stake
from projections.queries.securities import Factor, Price, Security, ShareCount
from projections.queries.segments import Ranked, SegmentMember
from projections.queries.status import Head, Status, Unresolved
from projections.queries.trail import EventFilter, LoggedEvent
from projections.view import Answer, KnownAt


class Reads(LedgerBase):
    def indices(self, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[IndexSummary]:
        """Every index, with its level on a day."""
        with self._view(known_at) as view:
            return indices.indices(view, as_day(date))

    def levels(
        self,
        code: str,
        variant: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        currency: str | None = None,
        known_at: KnownAt = None,
    ) -> Answer[Level]:
        """An index's closing levels."""
        with self._view(known_at) as view:
            return indices.levels(view, code, variant, as_bound(start), as_bound(end), currency)

    def divisors(
        self, code: str, start: Day | None = None, end: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[Divisor]:
        """The divisor and XD points of an index under the divisor method."""
        with self._view(known_at) as view:
            return indices.divisors(view, code, as_bound(start), as_bound(end))

    def composition(self, code: str, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[Member]:
        """An index's members on a day, with their shares and their weights at its close."""
        with self._view(known_at) as view:
            return composition(view, code, as_day(date))

    def adjustments(self, code: str | None = None, *, known_at: KnownAt = None) -> Answer[Adjustment]:
        """The discretionary adjustments of indices."""
        with self._view(known_at) as view:
            return actions.adjustments(view, code)

    def securities(self, date: Day | None = None, *, known_at: KnownAt = None) -> Answer[Security]:
        """The securities listed on a day. With no day, all that have ever been."""
        with self._view(known_at) as view:
            return securities.securities(view, as_day(date))

    def shares(
        self, security: str, date: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[ShareCount]:
        """A security's share counts: each change, or those in force on a day."""
        with self._view(known_at) as view:
            return securities.share_counts(view, security, as_day(date))

    def factors(self, security: str, *, known_at: KnownAt = None) -> Answer[Factor]:
        """A security's adjustment factors and dividends, day by day and cumulative."""
        with self._view(known_at) as view:
            return securities.factors(view, security)

    def prices(
        self, security: str, start: Day | None = None, end: Day | None = None, *, known_at: KnownAt = None
    ) -> Answer[Price]:
        """A security's index prices, as they were and back-adjusted."""
        with self._view(known_at) as view:
            return securities.prices(view, security, as_bound(start), as_bound(end))

    def actions(
        self,
        security: str | None = None,
        start: Day | None = None,
        end: Day | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[CorporateAction]:
        """Corporate actions: applied, waiting and cancelled."""
        with self._view(known_at) as view:
            return actions.actions(view, security, as_bound(start), as_bound(end))

    def upcoming(self, through: Day | None = None, *, known_at: KnownAt = None) -> Answer[ExpectedEffect]:
        """The coming actions, with their expected effect on each index at the last closes."""
        with self._view(known_at) as view:
            return actions.upcoming(view, as_bound(through))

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
            if first and last and first > last:
                raise Refusal(f"The period from {first} to {last} ends before it starts.")
            return reviews.key_dates(view, first, last)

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
            return reviews.free_float(view, security, as_day(date), definition)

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

    def open_items(self, *, known_at: KnownAt = None) -> Answer[Unresolved]:
        """What the ledger could not settle by rule, and has put before a person."""
        with self._view(known_at) as view:
            return status.open_items(view)

    def status(self, *, known_at: KnownAt = None) -> Status:
        """The last closed day, what is waiting and what comes next."""
        with self._view(known_at) as view:
            return status.status(view)

    def head(self, *, known_at: KnownAt = None) -> Head:
        """The last position and its hash."""
        with self._view(known_at) as view:
            return status.head(view)

    def events(
        self,
        only: EventFilter | None = None,
        *,
        limit: int | None = None,
        latest: bool = False,
        known_at: KnownAt = None,
    ) -> Answer[LoggedEvent]:
        """The event trail, in plain sentences. With `latest`, a limit keeps the last events."""
        with self._view(known_at) as view:
            return trail.events(view, only, limit, latest)

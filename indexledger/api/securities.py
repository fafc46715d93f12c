"""The facts, figures and corporate actions of securities, and adjustments by discretion."""

from typing import Annotated

from indexledger.api.arguments import AnyCode, Day, End, SecurityName, Start, as_bound, as_day
from indexledger.api.base import LedgerBase
from indexledger.api.declaring import SECURITY, Argument, Heading, Option, query
from projections.known_at import KnownAt
from projections.queries.figures import securities
from projections.queries.figures.securities import Factor, Price, Security, ShareCount
from projections.queries.schedule import actions, upcoming
from projections.queries.schedule.actions import Adjustment, CorporateAction
from projections.queries.schedule.upcoming import ExpectedEffect
from projections.view import Answer

OnlyOn = Annotated[Day | None, Option("Show only this day.")]


class Securities(LedgerBase):
    @query("securities", Heading.FIGURES)
    def securities(self, date: OnlyOn = None, *, known_at: KnownAt = None) -> Answer[Security]:
        """The securities listed on a day. With no day, all that have ever been."""
        return self._ask(known_at, securities.securities, as_day(date))

    @query(f"{SECURITY}/shares", Heading.FIGURES)
    def shares(
        self, security: SecurityName, date: OnlyOn = None, *, known_at: KnownAt = None
    ) -> Answer[ShareCount]:
        """A security's share counts: each change, or those in force on a day."""
        return self._ask(known_at, securities.share_counts, security, as_day(date))

    @query(f"{SECURITY}/factors", Heading.FIGURES)
    def factors(self, security: SecurityName, *, known_at: KnownAt = None) -> Answer[Factor]:
        """A security's adjustment factors and dividends, day by day and cumulative."""
        return self._ask(known_at, securities.factors, security)

    @query(f"{SECURITY}/prices", Heading.FIGURES)
    def prices(
        self, security: SecurityName, start: Start = None, end: End = None, *, known_at: KnownAt = None
    ) -> Answer[Price]:
        """A security's index prices, as they were and back-adjusted."""
        return self._ask(known_at, securities.prices, security, as_bound(start), as_bound(end))

    @query("actions", Heading.ACTIONS)
    def actions(
        self,
        security: Annotated[str | None, Argument("Only this ticker or ISIN.")] = None,
        start: Start = None,
        end: End = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[CorporateAction]:
        """Corporate actions: applied, waiting and cancelled."""
        return self._ask(known_at, actions.actions, security, as_bound(start), as_bound(end))

    @query("upcoming", Heading.DAILY)
    def upcoming(
        self, through: Annotated[Day | None, Option("The last ex-date.")] = None, *, known_at: KnownAt = None
    ) -> Answer[ExpectedEffect]:
        """The coming actions, with their expected effect on each index at the last closes."""
        return self._ask(known_at, upcoming.upcoming, as_bound(through))

    @query("adjustments", Heading.DISCRETION)
    def adjustments(self, code: AnyCode = None, *, known_at: KnownAt = None) -> Answer[Adjustment]:
        """The discretionary adjustments of indices."""
        return self._ask(known_at, actions.adjustments, code)

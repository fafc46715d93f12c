"""A day as the checks see it: the step's working, the days before it, and who holds what."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from shlex import quote
from typing import Protocol

from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.checks.recent import PricedDay, RecentDays
from domain.checks.sifting import outliers
from domain.constituent.actions import Action
from domain.values import ZERO, SecurityId, round_half_up
from domain.values.finding import Finding, FindingKind, finding_id

MOST_NAMED = 4


class IndexMembers(Protocol):
    """Who is in which index on the day."""

    def members(self, code: str) -> Collection[SecurityId]: ...

    def holders(self, security: SecurityId) -> Iterable[str]: ...


class CheckedDay:
    """The indices' figures come beside `step`, so that a closed day's can be looked up and not calculated."""

    def __init__(
        self,
        step: ClosedDay,
        book: Book,
        recent: RecentDays,
        levels: Mapping[str, Decimal],
        previous_levels: Mapping[str, Decimal],
        holdings: IndexMembers,
        base_dates: Collection[date],
    ) -> None:
        self.step, self.recent, self.holdings, self.base_dates = step, recent, holdings, base_dates
        self.levels, self.previous_levels = levels, previous_levels
        self.book, self.date, self.opening = book, step.date, step.opening
        self.today, self.limits = PricedDay(step.quotes), book.oversight.thresholds

    @cached_property
    def moved(self) -> list[SecurityId]:
        """Those whose price may have jumped from its start price, which has the day's actions in it."""
        limit = min(self.limits.least_jump, self.limits.jump, Decimal("0.4"))
        return outliers(self.step.prices.counted, self.step.start, limit)

    def ticker(self, security: SecurityId) -> str:
        return self.book.ticker(security, self.date)

    def argument(self, security: SecurityId) -> str:
        """Its ticker, as it is typed in a command."""
        return quote(self.ticker(security))

    def reach(self, security: SecurityId) -> list[str]:
        """What a wrong figure of this security would move."""
        series = self.book.derivatives.on(security)
        live = any(each.listing.listed_on <= self.date <= each.expiry for each in series)
        return [*sorted(self.holdings.holders(security)), *(["its series"] if live else [])]

    def finding(
        self,
        kind: FindingKind,
        figures: Iterable[object],
        message: str,
        *,
        serious: bool,
        subject: str = "",
        size: Decimal = ZERO,
    ) -> Finding:
        """`figures` are those in doubt. If one of them changes, an acceptance no longer covers it."""
        return Finding(
            id=finding_id(self.date, kind, *figures),
            date=self.date,
            kind=kind,
            subject=subject,
            severity="serious" if serious else "note",
            message=message,
            size=round_half_up(size, 4),
        )

    def finding_on(
        self,
        security: SecurityId,
        kind: FindingKind,
        figures: Iterable[object],
        said: str,
        advice: str,
        size: Decimal = ZERO,
    ) -> Finding:
        """It is serious if an index holds the security, or it has live series."""
        reach = self.reach(security)
        message = f"{said} It counts in {some(reach) or 'no index'}. {advice}"
        subject = self.ticker(security)
        return self.finding(
            kind, (security, *figures), message, serious=bool(reach), subject=subject, size=size
        )


def some(names: Sequence[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def command(words: str) -> str:
    """A command that mends a finding. Words in capitals are for the operator to fill in."""
    return f"`indexledger {words} --reason TEXT`"


def withdrawal(action: Action) -> str:
    """The command that withdraws it."""
    return command(f"cancel-action {quote(action.id)}")

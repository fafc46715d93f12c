"""Every check of a day. Each is a function from a `CheckedDay` to its findings."""

from collections.abc import Callable, Iterable

from domain.checks.actions import doubtful_actions
from domain.checks.adjusted_prices import inside_adjusted_prices
from domain.checks.checked_day import CheckedDay
from domain.checks.indices import index_jumps, without_gics
from domain.checks.price_moves import price_moves
from domain.checks.rates import rate_jumps
from domain.checks.share_counts import counted_in_shares
from domain.checks.trading import off_quotes, stale_members
from domain.checks.whole_days import missing_rows, repeated_day
from domain.values.finding import Finding

CHECKS: tuple[Callable[[CheckedDay], Iterable[Finding]], ...] = (
    missing_rows,
    repeated_day,
    price_moves,
    counted_in_shares,
    doubtful_actions,
    inside_adjusted_prices,
    rate_jumps,
    off_quotes,
    index_jumps,
    without_gics,
    stale_members,
)


def findings_on(day: CheckedDay) -> list[Finding]:
    """The most serious first, accepted or not. A day with no prices is found by whoever walks the days."""
    return sorted([finding for check in CHECKS for finding in check(day)], key=Finding.rank)

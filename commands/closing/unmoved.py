"""Warns of a split across which the price does not move. The prices may be adjusted for it already."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.checks.price_moves import LEAST_ISSUE
from domain.checks.sifting import distance
from domain.constituent.actions import Action
from domain.constituent.actions.issues import BonusIssue, Split
from domain.constituent.adjusted import counted_twice
from domain.values import ONE, SecurityId, money


def splits_on(book: Book, day: date) -> Iterator[Action]:
    return (action for action in book.actions_due(day) if isinstance(action.terms, Split | BonusIssue))


def stands_still(action: Action, before: Decimal | None, after: Decimal | None) -> bool:
    if not (before and after and isinstance(action.terms, Split | BonusIssue)):
        return False
    expected = distance(action.terms.ratio().of(ONE))
    return expected > LEAST_ISSUE and distance(after, before) < min(expected / 3, 0.2)


def warn_if_unmoved(work: UnitOfWork, action: Action, before: Decimal | None, after: Decimal | None) -> bool:
    """Whether it stands still. Prices that are known to be adjusted have their own warning."""
    if not (before and after and stands_still(action, before, after)):
        return False
    if not counted_twice(work.book.constituents[action.security].adjusted, action):
        work.warn(
            f"{work.book.ticker(action.security, action.ex_date)} hardly moves across the "
            f"{action.terms.noun()} {action.id} on {action.ex_date}: from {money(before.normalize())} to "
            f"{money(after.normalize())}. Its prices may be back-adjusted, and then the action would be "
            "counted twice. If so, import raw prices with --correct, or cancel the action.",
            kind="counted-twice",
        )
    return True


def watch_split(work: UnitOfWork, action: Action) -> None:
    """For a split that is recorded after its prices. On a closed day, the restatement looks instead."""
    book, day = work.book, action.ex_date
    if (
        isinstance(action.terms, Split | BonusIssue)
        and (book.first_day or day) < day
        and not book.is_closed(day)
    ):
        before, after = (_last(work, each, action.security) for each in (book.calendar.shift(day, -1), day))
        warn_if_unmoved(work, action, before, after)


def _last(work: UnitOfWork, day: date, security: SecurityId) -> Decimal | None:
    quote = work.prices.on(day).by_security().get(security)
    return quote and quote.last

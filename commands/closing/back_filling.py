"""Warns of a past split that multiplies a listed share count, which may be today's and have it already."""

from commands.unit_of_work import UnitOfWork
from domain.checks.share_counts import count_changes
from domain.constituent.actions.issues import BonusIssue, Split
from domain.values import DAY


def warn_of_back_filled_splits(work: UnitOfWork) -> None:
    book = work.book
    for action in work.changes.actions:
        if not isinstance(action.terms, Split | BonusIssue) or book.actions.get(action.id) is not action:
            continue
        constituent = book.constituents[action.security]
        if any(facts.shares for facts in constituent.changes.values()):
            continue  # Its counts are dated, so the listed one is not taken for today's.
        if not (book.is_closed(action.ex_date) or work.prices.days(action.ex_date + DAY)):
            continue
        for change in count_changes(constituent):
            if change.action is action:
                work.warn(
                    f"the {action.terms.noun()} {action.id} on {action.ex_date} takes the shares of "
                    f"{book.ticker(action.security, action.ex_date)} {change.spelled()}, since the listed "
                    f"count is that of {constituent.listing.listed_on}. If it is today's count, correct the "
                    "listing to the count before the action.",
                    book.action_sources[action.id],
                    "back-filled-split",
                )

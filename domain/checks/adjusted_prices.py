"""Actions that are recorded although the security's prices came adjusted for them."""

from collections.abc import Iterator

from domain.checks.checked_day import CheckedDay, command, withdrawal
from domain.constituent.actions import Action
from domain.constituent.adjusted import AdjustedSpan
from domain.values.finding import Finding


def actions_inside(day: CheckedDay) -> Iterator[tuple[Action, AdjustedSpan]]:
    for action in day.book.actions_due(day.date):
        spans = day.book.constituents[action.security].adjusted
        if span := next((span for span in spans if span.holds(action)), None):
            yield action, span


def inside_adjusted_prices(day: CheckedDay) -> Iterator[Finding]:
    for action, span in actions_inside(day):
        yield day.finding_on(
            action.security,
            "counted-twice",
            (action.id, action.terms.spelled()),
            f"The prices of {day.ticker(action.security)} {span.spelled()}, so the {action.terms.noun()} "
            f"{action.id} on {day.date} is in them already, and counts twice.",
            f"Import raw prices with {command('import FILE --correct')}, adding --unadjust for yfinance's "
            f"file, or withdraw it with {withdrawal(action)}.",
        )

"""Actions that are doubtful in themselves: one under two ids, or a dividend out of proportion."""

from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal

from domain.checks.checked_day import CheckedDay, withdrawal
from domain.checks.rates import latest_rate
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.issues import Issue
from domain.constituent.actions.share_counts import Recount
from domain.constituent.actions.spin_offs import OtherRights, SpinOff
from domain.values import ONE, money, percent
from domain.values.finding import Finding

TIMES_EARLIER = 5
"""A dividend that is so many times the largest before it is doubted from a third of the usual threshold."""


def doubtful_actions(day: CheckedDay) -> Iterator[Finding]:
    for action in day.book.actions_due(day.date):
        history = day.book.constituents[action.security].history
        before = bisect_left(history, action.sequence(), key=Action.sequence)
        for earlier in reversed(history[:before]):
            if (day.date - earlier.ex_date).days > day.limits.nearby_days:
                break
            if _is_twin(day, earlier, action):
                yield _duplicate(day, earlier, action)
                break
        if isinstance(action.terms, Cash) and (odd := _odd_dividend(day, action, action.terms)):
            yield odd


def _cash(day: CheckedDay, action: Action) -> Decimal | None:
    """In the ledger's currency, at the latest rate that is known."""
    if not isinstance(terms := action.terms, Cash):
        return None
    if terms.offered or terms.currency in (None, day.book.currency):
        return terms.offered or terms.amount
    found = latest_rate(day.book, terms.currency or day.book.currency, action.ex_date)
    return found and terms.amount * found[1]


def _is_twin(day: CheckedDay, earlier: Action, action: Action) -> bool:
    one, other = earlier.terms, action.terms
    if isinstance(one, Cash) and isinstance(other, Cash):
        if (one.currency or day.book.currency) == (other.currency or day.book.currency):
            return abs(one.amount / other.amount - 1) <= day.limits.tolerance / 3
        if (first := _cash(day, earlier)) and (second := _cash(day, action)):
            return abs(first / second - 1) <= day.limits.tolerance * 2  # The issuer's rate is of another day.
        return earlier.type == action.type
    if isinstance(one, Issue) and isinstance(other, Issue) and earlier.type == action.type:
        return one.ratio().of(ONE) == other.ratio().of(ONE)
    adds_up = isinstance(one, Recount | SpinOff | OtherRights)
    return adds_up and one == other and earlier.ex_date == action.ex_date


def _spelled(day: CheckedDay, action: Action) -> str:
    terms, said = action.terms, action.terms.spelled()
    if isinstance(terms, Cash):
        said, cash = f"{terms.currency or day.book.currency} {money(terms.amount)}", _cash(day, action)
        said += f", or {money(cash)}," if cash and terms.currency not in (None, day.book.currency) else ""
    return f"the {terms.noun()} {action.id} ({said} on {action.ex_date})"


def _duplicate(day: CheckedDay, earlier: Action, action: Action) -> Finding:
    return day.finding_on(
        action.security,
        "duplicate-action",
        (earlier.id, earlier.ex_date, earlier.terms.spelled(), action.id, action.terms.spelled()),
        f"{day.ticker(action.security)} has {_spelled(day, earlier)} and {_spelled(day, action)}. Both "
        "apply. Are they one action under two ids?",
        f"If so, withdraw one, as with {withdrawal(action)}.",
    )


def _odd_dividend(day: CheckedDay, action: Action, terms: Cash) -> Finding | None:
    security, limit = action.security, day.limits.odd_dividend
    previous, cash = day.opening.previous.get(security), _cash(day, action)
    if not (previous and cash) or (part := cash / previous) <= limit / 3:
        return None
    said = f"For {day.ticker(security)}, {_spelled(day, action)} is {percent(part)} of its previous close"
    said += f" of {money(previous)}"
    if part <= limit:
        history = day.book.constituents[security].history
        paid = [each for old in history if old.ex_date < day.date and (each := _cash(day, old))]
        if terms.special or not paid or cash < TIMES_EARLIER * max(paid[-4:]):
            return None
        said += f", and {cash / max(paid[-4:]):.0f} times the largest of its latest"
    effect, close = day.opening.effects.get(security), day.step.prices.close.get(security)
    if part >= 1:
        said += ", so the day cannot be closed"
    elif effect and close and security in day.today.lasts:
        fallen = previous - close / effect.factor
        # A price bears out any special dividend, but an ordinary one only up to a point.
        if fallen > cash / 2 and (terms.special or part <= limit * Decimal("2.5")):
            return None
        said += f", and it closes at {money(close)}"
    return day.finding_on(
        security,
        "odd-dividend",
        (action.id, terms.spelled()),
        f"{said}. Are the amount and the currency right?",
        f"If not, withdraw it with {withdrawal(action)}, and record the right one under a new id.",
        part,
    )

"""A dated share count that stands in for a split, or that already has an action's shares in it."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from domain.checks.checked_day import CheckedDay, command
from domain.checks.sifting import bears_out, distance
from domain.constituent.actions import Action
from domain.constituent.actions.issues import Issue
from domain.constituent.actions.share_counts import Placement, RepairIssue, SubscriptionResult
from domain.constituent.aggregate import Constituent
from domain.values import ZERO, SecurityId, figure, money, round_half_up
from domain.values.finding import Finding

LEAST_SPLIT = 0.09
DAYS_TO_REGISTER = 45
"""New shares are registered up to some weeks from the day on which they count."""


class Change(NamedTuple):
    """A change of the shares outstanding, by a dated row or by an action."""

    date: date
    before: Decimal
    after: Decimal
    action: Action | None = None

    def spelled(self) -> str:
        before, after = (Decimal(figure(round_half_up(each, 2))) for each in (self.before, self.after))
        return f"from {before:,f} to {after:,f}"


def count_changes(constituent: Constituent) -> list[Change]:
    """From its own facts. Shares that it issues in a merger show only in the next dated row."""
    rows = [(day, 1, facts.shares) for day, facts in constituent.changes.items() if facts.shares]
    issues = (Issue, Placement, RepairIssue, SubscriptionResult)
    actions = [(each.ex_date, 0, each) for each in constituent.history if isinstance(each.terms, issues)]
    count, changes = constituent.listing.facts.shares or ZERO, []
    dated: list[tuple[date, int, Action | Decimal]] = [*rows, *actions]
    for day, _, what in sorted(dated, key=lambda each: each[:2]):
        if isinstance(what, Decimal):
            change = Change(day, count, what)
        elif isinstance(what.terms, Issue):
            change = Change(day, count, what.terms.ratio().of(count), what)
        else:
            change = Change(day, count, count + getattr(what.terms, "shares", ZERO), what)
        if change.before > 0 and change.after > 0 and change.after != count:
            changes.append(change)
        count = change.after
    return changes


def split_as_shares(day: CheckedDay, security: SecurityId, start: Decimal, close: Decimal) -> Finding | None:
    constituent = day.book.constituents[security]
    for row in count_changes(constituent) if constituent.changes else ():
        ratio = row.after / row.before
        if row.action or abs((row.date - day.date).days) > day.limits.nearby_days:
            continue
        if distance(ratio) > LEAST_SPLIT and bears_out(start / close, ratio, day.limits.tolerance):
            name = day.argument(security)
            new, old = _terms(ratio)
            split = command(f"apply-split {name} --ex-date {day.date} --new-shares {new} --old-shares {old}")
            advice = f"Record it as a split, with {split}."
            if row.date < day.date:
                advice = f"Withdraw the count with {_cancel_change(name, constituent, row.date)}. {advice}"
            return day.finding_on(
                security,
                "split-as-shares",
                (start, close, row.before, row.after),
                f"The shares of {day.ticker(security)} go {row.spelled()} on {row.date}, and its price from "
                f"{money(start)} to {money(close)} on {day.date}. That is a split of {new}:{old} given as a "
                "share count, so the move counts as a return.",
                advice,
                max(ratio, 1 / ratio) - 1,
            )
    return None


def _terms(ratio: Decimal) -> tuple[int, int]:
    larger = Fraction(max(ratio, 1 / ratio)).limit_denominator(20)
    return larger.as_integer_ratio() if ratio > 1 else (1 / larger).as_integer_ratio()


def _cancel_change(name: str, constituent: Constituent, day: date) -> str:
    others = [fact for fact in constituent.changes[day].given() if fact != "shares"]
    again = f", and import that row's {', '.join(others)} again" if others else ""
    return command(f"cancel-change {name} --effective-date {day}") + again


def counted_in_shares(day: CheckedDay) -> Iterator[Finding]:
    """A row and an action, one after the other, change the count in the same way."""
    book = day.book
    for security in sorted(day.opening.changed):
        if not (constituent := book.constituents[security]).changes:
            continue
        changes = count_changes(constituent)
        for first, second in pairwise(changes):
            action, row = first.action or second.action, second if first.action else first
            if action is None or row.action or book.calendar.on_or_after(second.date) != day.date:
                continue
            if (second.date - first.date).days <= DAYS_TO_REGISTER and _alike(first, second, action):
                name = day.argument(security)
                yield day.finding_on(
                    security,
                    "counted-twice",
                    (action.id, first.before, first.after, second.after),
                    f"The shares of {day.ticker(security)} go {first.spelled()} on {first.date}, and "
                    f"{second.spelled()} on {second.date}. The {action.terms.noun()} {action.id} counts "
                    f"twice, since the share count of {row.date} has it too.",
                    f"Withdraw that count with {_cancel_change(name, constituent, row.date)}.",
                    abs(second.after / second.before - 1),
                )


def _alike(first: Change, second: Change, action: Action) -> bool:
    if isinstance(action.terms, Issue):
        ratio = first.after / first.before
        return distance(ratio, second.after / second.before) < distance(ratio) / 50
    issued = first.after - first.before
    return abs(second.after - second.before - issued) < abs(issued) / 50

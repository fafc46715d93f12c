"""Which ruling answers which action. It answers only what it is about, and only what was known by then."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from domain.constituent.actions import Action
from domain.constituent.actions.exits import Exit, TakeoverCalledOff
from domain.constituent.actions.issues import RightsIssue
from domain.constituent.actions.spin_offs import Detachment
from domain.constituent.actions.status import Rename
from domain.contracts.facts import ContractFacts
from domain.derivative_series.decisions import SeriesAdjusted
from domain.derivative_series.rulings import BanLifted, CashOnly, Ending, NewBasket, NewTerms, Order, Ruling
from domain.derivative_series.terms import SeriesTerms, Underlying
from domain.index.adjustments import Rebase

Matter = Action | Rebase
"""What contracts may have to be adjusted for."""


class Wait(NamedTuple):
    """An adjustment that could not be made."""

    decision: SeriesAdjusted
    matters: Sequence[Matter]
    lacks_a_fact: bool = False
    """A VWAP or a rate, which may yet come."""


def ex_date(matter: Matter) -> date:
    return matter.effective_on if isinstance(matter, Rebase) else matter.ex_date


def noun(matter: Matter) -> str:
    return "rebasing" if isinstance(matter, Rebase) else matter.terms.noun()


def replaces(order: Order, matter: Matter) -> bool:
    """Whether a ruling stands in for an adjustment that the rules would make on its day."""
    if isinstance(order, NewBasket):
        return isinstance(matter, Action) and isinstance(matter.terms, Detachment | RightsIssue)
    if isinstance(order, Ending):
        return isinstance(matter, Rebase) or isinstance(matter.terms, Exit)
    return isinstance(order, NewTerms)


def is_about(order: Order, matter: Matter, terms: SeriesTerms) -> bool:
    """Whether a ruling can be the decision that a series with these terms awaits."""
    if isinstance(order, NewTerms | BanLifted) or replaces(order, matter):
        return True
    if isinstance(matter, Rebase):
        return False
    if isinstance(order, NewBasket):
        return matter.security != terms.underlying
    return isinstance(order, Ending | CashOnly) and isinstance(matter.terms, Exit | TakeoverCalledOff)


def matters_of(market: ContractFacts, underlyings: Iterable[Underlying], through: date) -> Iterator[Matter]:
    for underlying in underlyings:
        due = (action for actions in market.agenda(underlying).values() for action in actions)
        yield from (each for each in due if each.ex_date <= through and not isinstance(each.terms, Rename))
        yield from (each for each in market.rebasings(underlying) if each.effective_on <= through)


def as_seen(matter: Matter) -> str:
    """Its date and its terms, so that an amended action is one that the ruling never saw."""
    terms = f"level {matter.level}" if isinstance(matter, Rebase) else matter.terms.spelled()
    return f"{ex_date(matter)} {noun(matter)}: {terms}"


def saw(ruling: Ruling, matter: Matter) -> bool:
    return ruling.saw is None or ruling.saw.get(matter.id) == as_seen(matter)


def withdrawn_from(ruling: Ruling, known: Mapping[str, Matter], answered: Container[str]) -> Iterator[str]:
    """What it stood in for, and has since been cancelled or moved to another day."""
    for id, seen in (ruling.saw or {}).items():
        stood_in = seen.startswith(str(ruling.effective_on)) or id in answered
        if stood_in and not (id in known and seen.startswith(str(ex_date(known[id])))):
            yield id

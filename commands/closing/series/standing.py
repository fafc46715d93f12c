"""The VWAPs that contracts were adjusted on. People have traded on the result, so a correction waits."""

from datetime import date
from decimal import Decimal

from commands.unit_of_work import UnitOfWork
from domain.constituent.actions.status import Rename
from domain.contracts.facts import ContractFacts, touches_contracts
from domain.contracts.life import Life
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesAdjusted
from domain.derivative_series.terms import Underlying
from domain.values import SecurityId, figure, money

Taken = dict[tuple[SecurityId, date, date], Decimal]


class StandingVwaps:
    """They are shared by all series on a share, so that one listed late gets the factor of the others."""

    def __init__(self, work: UnitOfWork, market: ContractFacts) -> None:
        self._work, self._market = work, market
        self._taken: Taken = {}
        self._gathered: set[Underlying] = set()
        changed = filter(touches_contracts, work.changes.actions)
        self._amended = {action.id for action in changed if not isinstance(action.terms, Rename)}

    def gather(self, series: DerivativeSeries) -> None:
        """Call this before any of the series' decisions is replaced."""
        held = (series.listing.terms, *(decision.after for decision in series.adjustments.values()))
        underlyings = {each for terms in held for each in terms.underlyings()}
        for underlying in underlyings - self._gathered:
            self._gathered.add(underlying)
            for sibling in self._work.book.derivatives.on(underlying):
                for decision in sibling.adjustments.values():
                    if decision.vwaps and self._stands(sibling, decision):
                        self._taken |= {
                            (each.security, each.day, each.ex_date): each.value for each in decision.vwaps
                        }

    def __call__(self, security: SecurityId, day: date, ex_date: date) -> Decimal | None:
        return self._taken.get((security, day, ex_date))

    def _stands(self, series: DerivativeSeries, decision: SeriesAdjusted) -> bool:
        """An adjustment whose action is amended is made anew anyway, and then on all that is known."""
        amended = any(action in self._amended for step in decision.steps for action in step.actions)
        return not (amended or self._work.redecide(series.name, decision.steps[0].ex_date))

    def differences(self, life: Life, through: date) -> list[tuple[date, str]]:
        """Each ex-date on which the corrected VWAP would have given other terms, with what to say of it."""
        stale = [(decision, said) for decision in life.decisions if (said := self._corrections(decision))]
        if not stale:
            return []
        afresh = {
            each.slot: each
            for each in Life(life.series, life.listing, self._market).through(through).decisions
        }
        found: dict[date, str] = {}
        for decision, said in stale:
            due, ex_date = afresh.get(decision.slot), decision.steps[0].ex_date
            if due and _outcome(due, life) == _outcome(decision, life):
                continue
            result = _spelled(due) if due and not due.problem else "no adjustment"
            found[ex_date] = (
                f"On the facts now known, {said}. That would have given {result}, and not "
                f"{_spelled(decision)}. It stands as it is until `redecide --from {ex_date}`."
            )
        return list(found.items())

    def _corrections(self, decision: SeriesAdjusted) -> str:
        now = ((taken, self._market.quote(taken.security, taken.day).vwap) for taken in decision.vwaps)
        return ", and ".join(
            f"the VWAP of {self._market.book.ticker(taken.security, taken.day)} on {taken.day} is "
            f"{money(vwap) if vwap else 'missing'} and not {money(taken.value)}"
            for taken, vwap in now
            if vwap != taken.value
        )


def _outcome(decision: SeriesAdjusted, life: Life) -> object:
    """A forward's terms hold no price, so what happens to prices counts too."""
    steps = decision.steps
    prices = None if life.listing.is_option else [step.price for step in steps]
    return decision.after, prices, [step.offspring for step in steps if step.offspring]


def _spelled(decision: SeriesAdjusted) -> str:
    terms = decision.after
    factors = ", ".join(figure(step.factor) for step in decision.steps if step.factor)
    return f"{terms.designation} of size {figure(terms.contract_size)}{factors and f' (factor {factors})'}"

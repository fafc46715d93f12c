"""The adjustments that one series waits for, and what the exchange's rulings leave of them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date

from domain.constituent.actions import Action
from domain.contracts.adjusting import adjust
from domain.contracts.agenda import Agenda
from domain.contracts.answering import Matter, Wait, is_about, noun, saw, withdrawn_from
from domain.contracts.ex_day import ExDay
from domain.contracts.facts import ContractFacts, is_deferred
from domain.derivative_series.decisions import SeriesAdjusted
from domain.derivative_series.rulings import BanLifted, Ending, NewTerms, Ruling
from domain.derivative_series.steps import SAME_PRICE, Blocked
from domain.derivative_series.terms import SeriesTerms
from domain.editions import Old
from domain.values import SeriesId


class Waiting:
    def __init__(
        self,
        series: SeriesId,
        market: ContractFacts,
        agenda: Agenda,
        ex_day: Callable[[Sequence[Action]], ExDay],
    ) -> None:
        self._series, self._market, self._agenda, self._ex_day = series, market, agenda, ex_day
        self.waits: list[Wait] = []
        self.answered = defaultdict[str, list[Matter]](list)
        """By the id of the ruling."""
        self.doubts: list[tuple[date, str]] = []
        """Rulings that hold, although the facts are not those that they were given on."""

    def held(self, terms: SeriesTerms, day: date) -> tuple[list[Matter], Blocked] | None:
        """What only the exchange can decide, whatever the prices are."""
        agenda = self._agenda
        if unseen := agenda.unseen(terms, day):
            ruling, matters = unseen
            own = [each for share in terms.underlyings() for each in agenda.actions(terms, share, day)]
            why = f"the ruling {ruling.id} was given before that was known (repeat it with --correct)"
            return [*matters, *(each for each in own if each not in matters)], Blocked(why)
        rebasings = agenda.rebasings(terms, day)
        return ([*rebasings], Blocked("A.2 has no formula for a rebased index")) if rebasings else None

    def _is_idle(self, actions: Sequence[Action], terms: SeriesTerms) -> bool:
        """Whether these actions of one day would leave the terms as they are."""
        if any(each.security != terms.underlying or is_deferred(each) for each in actions):
            return False
        try:
            steps = adjust(self._ex_day(actions), terms)
        except Blocked:
            return False
        return all(step.after == terms and step.price == SAME_PRICE for step in steps)

    def hear(self, ruling: Ruling, terms: SeriesTerms, earlier: Sequence[SeriesAdjusted]) -> None:
        if not ruling.order.resolves:
            return
        answers_all = self._market.book.keeps(Old.RULINGS_ANSWER_EVERYTHING)
        for wait in [each for each in self.waits if answers_all or self._answers(ruling, each, terms)]:
            self.waits.remove(wait)
            self.answered[ruling.id] += wait.matters
        if ruling.saw is not None and not answers_all:
            advice = "If it still holds, repeat it with --correct; if not, correct it or `cancel-ruling`."
            for why in self._doubts(ruling, terms, earlier):
                self.doubts.append((ruling.effective_on, f"The ruling {ruling.id} {why}. {advice}"))

    def _answers(self, ruling: Ruling, wait: Wait, terms: SeriesTerms) -> bool:
        order, before = ruling.order, wait.decision.before
        if not all(saw(ruling, each) for each in wait.matters):
            return False
        if isinstance(order, BanLifted):
            ends_a_ban = (terms.banned_through or date.min) >= ruling.effective_on
            return not (wait.lacks_a_fact or ends_a_ban)
        if wait.lacks_a_fact and ruling.saw is not None:
            # A ruling that was given before the fact was missed is no answer to its lack.
            named = {id for ids in ruling.answers.values() for id in ids}
            if named.isdisjoint(each.id for each in wait.matters):
                return False
        if isinstance(order, NewTerms):
            own = self._agenda.replaced_by(ruling, terms)
            return not own or any(each in own for each in wait.matters)
        rest = [each for each in wait.matters if not is_about(order, each, before)]
        if len(rest) == len(wait.matters):
            return False
        return not rest or self._is_idle([each for each in rest if isinstance(each, Action)], before)

    def _doubts(self, ruling: Ruling, terms: SeriesTerms, earlier: Sequence[SeriesAdjusted]) -> Iterator[str]:
        unseen: list[Matter] = []
        if isinstance(ruling.order, Ending):
            unseen = self._agenda.replaced_by(ruling, terms)
        elif ruling.order.adjusts:
            rebasings = {each.id: each for each in self._market.rebasings(terms.underlying)}
            known = rebasings if isinstance(terms.underlying, str) else self._market.book.actions
            steps = (step for each in earlier if _changes_terms(each) for step in each.steps)
            unseen = [known[id] for id in dict.fromkeys(id for step in steps for id in step.actions)]
            for id in withdrawn_from(ruling, known, ruling.answers.get(self._series, ())):
                yield f"was given for {id}, which has since been cancelled or moved"
        for each in (each for each in unseen if not saw(ruling, each)):
            yield f"was given before the {noun(each)} ({each.id}) was known as it now is"


def _changes_terms(decision: SeriesAdjusted) -> bool:
    return not decision.problem and decision.after.mark != decision.before.mark

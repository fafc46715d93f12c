"""One random history, told to a ledger and to the model, command by command."""

from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import date
from random import Random

from indexledger import CancelAction, CancelChange, CancelRebalance, Refusal
from tests.simulation.comparing import Difference, compare
from tests.simulation.facts import Action, Facts, shift
from tests.simulation.files import files
from tests.simulation.inventing import Inventor
from tests.simulation.model import calculate
from tests.simulation.model_refusals import objections

REASON = "simulated"


class History:
    def __init__(self, ledger, seed, days=12):
        self.ledger, self.random = ledger, Random(seed)
        self.invent = Inventor(self.random, days)
        self.facts, self.answers = Facts(), calculate(Facts(), None)
        self.known = {}
        """The facts and the model's answers at each position."""
        self.tally, self.story = Counter(), []

    def run(self):
        """Raises `Difference` at the first disagreement, be it over a figure or over a refusal."""
        days, invent = self.invent.days, self.invent
        told = invent.random.choice([1, 1, 2])  # The first day's prices may come late, or never.
        self.send("opening", invent.opening(days[told - 1]))
        while told < len(days):
            coming = days[told : told + self.random.randint(2, max(5, len(days) // 4))]
            told += len(coming)
            actions = invent.actions(self.facts, coming, self.random.randint(1, len(coming) + 2))
            prices = invent.prices(self.facts | actions, coming)
            if not self.send("timely facts", actions | prices):
                self.send("timely facts", invent.prices(self.facts, coming))
            self.close(self.random.choice(coming[-2:]))
            for _ in range(self.random.randint(1, 3)):
                self.random.choices(*zip(*self._surprises().items(), strict=True))[0](days[:told])
        self.close(days[-1])
        for position, (facts, answers) in self.known.items():
            self.tally["figures"] += compare(self.ledger, position, facts, answers)
        self.tally["positions"] += len(self.known)
        for action in self.facts.actions.values():
            if action.ex_date <= (self.answers.last_closed or days[0]):
                self.tally[f"applied {action.type} {action.method or ''}".strip()] += 1
        return self.tally

    def _surprises(self):
        return {
            self.late_actions: 5,
            self.late_prices: 2,
            self.late_change: 3,
            self.late_composition: 3,
            self.late_index: 1,
            self.correct_price: 2,
            self.correct_standing_fact: 2,
            self.amend: 4,
            self.cancel: 4,
            self.blunder: 1,
            self.rebuild: 2,
        }

    def send(self, what, news, correct=False):
        facts = self.facts | news
        uploads = files(news, facts, self.random)
        self.story += [f"{what}:", *(upload.content.decode() for upload in uploads)]
        return bool(uploads) and self._command(
            what,
            facts,
            next(objections(self.facts, news, correct), None),
            lambda: self.ledger.import_files(*uploads, correct=correct, reason=REASON),
        )

    def withdraw(self, kind, key):
        facts = self.facts.without(kind, key)
        if kind == "actions":
            command = CancelAction(id=key)
        elif kind == "changes":
            command = CancelChange(security=facts.names(*key)[0], effective_date=key[1])
        else:
            command = CancelRebalance(index=key[0], effective_date=key[1])
        self.story.append(f"cancellation: {command!r}")
        objection = next(objections(facts, Facts(), False), None)
        self._command("cancellation", facts, objection, lambda: self.ledger.execute(command, reason=REASON))

    def _command(self, what, facts, objection, write):
        answers = None if objection else calculate(facts, self.answers.last_closed)
        objection = objection or answers.stopped_by
        try:
            receipt = write()
        except Refusal as refusal:
            if not objection:
                raise Difference(f"the ledger refuses what the model takes: {refusal}") from None
            if self.known and self.ledger.head().position != max(self.known):
                raise Difference(f"a refused command left events: {refusal}") from None
            self.story.append(f"refused: {objection}")
            self.tally["refused commands"] += 1
            return False
        if objection:
            raise Difference(f"the ledger takes what the model refuses: {objection}")
        self.tally[what] += 1
        self.tally["commands that restated levels"] += bool(receipt.restated)
        self._believe(receipt.position, facts, answers)
        return True

    def _believe(self, position, facts, answers):
        self.facts, self.answers = facts, answers
        self.known[position] = facts, answers
        self.story.append(f"now at position {position}, closed through {answers.last_closed}")

    def close(self, through):
        """Where a day is refused, withdraw what stands in its way, as an operator would, and go on."""
        for _ in range(4):
            through = max(through, self.answers.last_closed or through)
            answers = calculate(self.facts, through, self.answers.last_closed or date.min)
            self.story.append(f"close through {through}: {answers.stopped_by or 'in full'}")
            try:
                self.ledger.close(through)
                refusal = None
            except Refusal as stopped:
                refusal = stopped
            status = self.ledger.status()
            if (status.last_closed, bool(refusal)) != (answers.last_closed, bool(answers.stopped_by)):
                raise Difference(
                    f"the ledger closes through {status.last_closed} ({refusal}), and the model "
                    f"through {answers.last_closed} ({answers.stopped_by})"
                )
            self._believe(self.ledger.head().position, self.facts, answers)
            self.tally["stopped closes" if refusal else "closes"] += 1
            if not refusal:
                return
            self._clear_the_way(answers.stopped_by.day)

    def _clear_the_way(self, day):
        facts = self.facts
        for code, index in facts.indices.items():
            if index.rulebook.startswith("manual") and (code, index.base_date) not in facts.compositions:
                self.send("composition", self.invent.composition(facts, code, index.base_date))
                return
        suspects = [("actions", id) for id, action in facts.actions.items() if action.ex_date == day]
        suspects += [(kind, key) for kind in ("changes", "compositions") for key in getattr(facts, kind)]
        rate = Facts(rates={("USD", shift(day, -1)): self.invent.money(8, 9)})
        if not calculate(rate | facts, day).stopped_by:
            self.send("late rate", rate)
            return
        for suspect in suspects:
            if not calculate(facts.without(*suspect), day).stopped_by:
                self.withdraw(*suspect)
                return
        self.send("price correction", self.invent.prices(facts, [day], traded=1), correct=True)
        with suppress(IndexError):
            self.withdraw(*suspects[0])

    def late_actions(self, days):
        self.send("late actions", self.invent.actions(self.facts, days, self.random.randint(1, 3)))

    def late_prices(self, days):
        quotes = self.invent.prices(self.facts, days, traded=0.9).quotes
        self.send(
            "late prices", Facts(quotes={k: v for k, v in quotes.items() if k not in self.facts.quotes})
        )

    def late_change(self, days):
        self.send("change of facts", self.invent.change(self.facts, self.random.choice(days)), correct=True)

    def late_composition(self, days):
        periodic = [item for item in self.facts.indices.items() if item[1].rulebook.startswith("manual")]
        code, index = self.random.choice(periodic)
        day = max(index.base_date, self.random.choice([*days, shift(days[-1], 1)]))
        self.send("composition", self.invent.composition(self.facts, code, day, slips=0.1), correct=True)

    def late_index(self, days):
        rulebook = self.random.choice(["manual", "manual-divisor", "all-share", "sector"])
        self.send("late index", self.invent.index(self.facts, rulebook, self.random.choice(days)))

    def correct_price(self, days):
        rows = self.random.sample(list(self.facts.quotes), 2)
        self.send("price correction", Facts(quotes={row: self.invent.quote() for row in rows}), correct=True)

    def correct_standing_fact(self, days):
        pick, facts = self.random.choice, self.facts
        (n, listing), (code, index) = pick(list(facts.listings.items())), pick(list(facts.indices.items()))
        base_date = index.base_date if index.rulebook.startswith("manual") else pick(days)
        # A row that is listed after the security has left is no correction: it lists a new security.
        last_listed = shift(facts.left_on(n), -1)
        corrections = [
            Facts(rates={("USD", day): self.invent.money(8, 9) for day in days}),
            Facts(listings={n: listing._replace(shares=listing.shares + 111, gics="10101010")}),
            Facts(listings={n: listing._replace(listed_on=min(pick(days), last_listed))}),
            Facts(indices={code: index._replace(base_date=base_date, base_value=index.base_value + 1)}),
        ]
        self.send("other correction", pick(corrections), correct=True)

    def amend(self, days):
        if not self.facts.actions:
            return
        id, action = self.random.choice(list(self.facts.actions.items()))
        security = self.random.choice([n for n in self.facts.listings if n != action.other])
        moved = action._replace(ex_date=self.random.choice([*days, shift(days[-1], 1)]), announced_on=None)
        amendments = [
            Facts(actions={id: moved}),
            Facts(actions={id: action._replace(security=security)}),
            self.invent.action(self.facts, id, Action(*action[:3])),
        ]
        self.send("amendment", self.random.choice(amendments), correct=True)

    def cancel(self, days):
        facts = self.facts
        standing = [
            (kind, key) for kind in ("actions", "changes", "compositions") for key in getattr(facts, kind)
        ]
        self.withdraw(*self.random.choice(standing))

    def blunder(self, days):
        """Good news beside a contradiction that is no correction, or beside an ex-date on a Sunday."""
        row, sunday = self.random.choice(list(self.facts.quotes)), date(2019, 12, 15)
        good = self.invent.actions(self.facts, days, 1)
        if self.invent.chance(0.5):
            self.send("blunder", replace(good, quotes={row: self.invent.quote()._replace(last=200)}))
        else:
            self.send("blunder", good | Facts(actions={"SUN": Action(0, sunday, "dividend", 1)}))

    def rebuild(self, days):
        """What was answered before it is checked now. What is answered after it is checked at the end."""
        self.tally["figures"] += compare(self.ledger, max(self.known), self.facts, self.answers)
        self.story.append("rebuild")
        self.ledger.rebuild()
        self.tally["rebuilds"] += 1

"""One series from its listing to its expiry: the adjustments that the facts call for, day by day."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from msgspec.structs import replace

from domain.constituent.actions import Action
from domain.contracts.adjusting import adjust, adjust_part
from domain.contracts.agenda import Agenda
from domain.contracts.answering import Matter, Wait, ex_date, noun
from domain.contracts.detachments import detach_next_day
from domain.contracts.ex_day import ExDay, Standing, nothing_stands
from domain.contracts.facts import ContractFacts, is_deferred
from domain.contracts.underlyings import underlying_name
from domain.contracts.waiting import Waiting
from domain.derivative_series.decisions import SeriesAdjusted, SeriesStage
from domain.derivative_series.designation import next_mark, written
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.steps import SAME_PRICE, AdjustmentStep, Blocked, Lacking, Vwap
from domain.derivative_series.terms import SeriesListing, SeriesTerms
from domain.values import DAY, SeriesId


class Life:
    """It reads facts only, so the same facts give the same life, in whatever order they came."""

    def __init__(
        self,
        series: SeriesId,
        listing: SeriesListing,
        market: ContractFacts,
        standing: Standing = nothing_stands,
    ) -> None:
        self.series, self.listing, self.terms = series, listing, listing.terms
        self.decisions: list[SeriesAdjusted] = []
        self._market, self._book, self._standing = market, market.book, standing
        self._agenda = Agenda(series, listing, market)
        self.waiting = Waiting(series, market, self._agenda, partial(ExDay, market, standing, listing))
        self._deferred: ExDay | None = None
        self._marked_on = listing.listed_on if listing.parent else None

    def through(self, last: date) -> "Life":
        """Live through the close of `last`, with what is then known of the next morning."""
        day = self._agenda.next_day(self.terms, self.listing.listed_on - DAY)
        while day and day <= self._book.calendar.shift(last, 1):
            self._finish_deferred(day)
            self._ban(day)
            if day <= last:
                rulings = self._agenda.rulings(self.terms, day)
                self._rename(day)
                self._adjust(day)
                self._obey(day, rulings)
                self._bring_forward(day)
            day = self._agenda.next_day(self.terms, day)
        return self

    def _adjust(self, day: date) -> None:
        agenda, before, tomorrow = self._agenda, self.terms, self._book.calendar.shift(day, 1)
        steps, terms, taken, involved = list[AdjustmentStep](), before, list[Vwap](), agenda.called_off(day)
        # An instrument may be in the basket twice, or there and the main share as well.
        parts = dict.fromkeys(part.security for part in reversed(before.basket))
        if held := self.waiting.held(before, day):
            self._block(day, "actions", *held)
            return
        try:
            if involved:
                raise Blocked("the series has already been converted")
            for underlying, rule in [*((part, adjust_part) for part in parts), (before.underlying, adjust)]:
                if not (actions := agenda.actions(before, underlying, day)):
                    continue
                involved += [action for action in actions if action not in involved]
                ex_day = ExDay(self._market, self._standing, self.listing, actions)
                steps += rule(ex_day, terms)
                terms, taken = steps[-1].after if steps else terms, taken + ex_day.taken
                late = next(filter(is_deferred, actions), None)
                if late and not agenda.is_replaced(before, late, tomorrow):
                    detach_next_day(ex_day, terms)  # If tomorrow's step fails, today's do not apply either.
                    self._deferred = ex_day
            # A VWAP that turns up after the exchange has ruled must not adjust the series a second time.
            if ruling := agenda.answer(before, involved):
                raise Blocked(f"the ruling {ruling.id} has taken its place")
        except Blocked as blocked:
            self._deferred = None
            self._block(day, "actions", involved, blocked)
        else:
            self._decide(day, "actions", steps, taken)

    def _rename(self, day: date) -> None:
        """A.2.1.4: the designation shows the underlying, so it follows a new ticker."""
        if action := self._agenda.renaming(self.terms, day):
            self._decide(day, "name", [_step_for([action], "A.2.1.4", self.terms)])

    def _finish_deferred(self, day: date) -> None:
        if (ex_day := self._deferred) and day > ex_day.date:
            self._deferred = None
            try:
                self._decide(day, "deferred", detach_next_day(ex_day, self.terms), ex_day.taken)
            except Blocked as blocked:
                self._block(day, "deferred", [each for each in ex_day.actions if is_deferred(each)], blocked)

    def _ban(self, day: date) -> None:
        """A.2.2.6(4): no exercise from the ex-date through the day on which the adjustment takes effect."""
        if self.listing.is_option and (action := self._agenda.banning(self.terms, day)):
            through = max(self._book.calendar.shift(day, 1), self.terms.banned_through or day)
            self._decide(day, "ban", [_period_step(action, replace(self.terms, banned_through=through))])

    def _bring_forward(self, day: date) -> None:
        """A.2.2.6(4): an expiry within such a ban moves to the day before it. So does one on a closure."""
        calendar, expiry = self._book.calendar, self.terms.expiry
        tomorrow, after = calendar.shift(day, 1), replace(self.terms, expiry=day)
        if day < expiry < tomorrow:
            self._decide(
                day, "expiry", [AdjustmentStep(cause="closure", section="A.2.1.14", ex_date=day, after=after)]
            )
        elif (action := self._agenda.banning(self.terms, tomorrow)) and day < expiry < calendar.shift(
            tomorrow, 2
        ):
            self._decide(day, "expiry", [_period_step(action, after)])

    def _obey(self, day: date, rulings: Sequence[Ruling]) -> None:
        steps, terms = [], self.terms
        for ruling in rulings:
            order, cause = ruling.order, f"ruling: {ruling.order.type_name().replace('_', ' ')}"
            dated = self._agenda.ex_date(ruling, self.terms)
            step = AdjustmentStep(
                cause=cause, section=order.rule(), ex_date=dated, ruling=ruling.id, after=terms
            )
            self.waiting.hear(ruling, self.terms, self.decisions)
            try:
                change = order.change(replace(terms, awaits_ruling=bool(self.waiting.waits)), day)
            except Blocked as blocked:
                problem = f"the ruling {ruling.id} cannot apply, as {blocked}"
                self.waiting.waits.append(Wait(self._halt(day, "rulings", step, problem), ()))
                return
            if change:
                inputs = {name: value for name, value in order.given().items() if isinstance(value, Decimal)}
                steps.append(replace(step, inputs=inputs, **change._asdict()))
                terms = change.after
        self._decide(day, "rulings", steps)

    def _block(self, day: date, stage: SeriesStage, matters: Sequence[Matter], why: Blocked) -> None:
        step = _step_for(matters, "A.2.2.12", self.terms)
        problem = f"the {step.cause} ({', '.join(step.actions)}) cannot be adjusted for, as {why}"
        self.waiting.waits.append(
            Wait(self._halt(day, stage, step, problem), matters, isinstance(why, Lacking))
        )

    def _halt(self, day: date, stage: SeriesStage, step: AdjustmentStep, problem: str) -> SeriesAdjusted:
        before, self.terms = self.terms, replace(self.terms, awaits_ruling=True)
        steps = (replace(step, after=self.terms),)
        self.decisions.append(
            SeriesAdjusted(self.series, day, stage=stage, before=before, steps=steps, problem=problem)
        )
        return self.decisions[-1]

    def _decide(
        self, day: date, stage: SeriesStage, steps: Sequence[AdjustmentStep], vwaps: Iterable[Vwap] = ()
    ) -> None:
        if not steps:
            return
        before, named = self.terms, []
        for step in steps:
            mark = self.terms.mark
            if self._marked_on != day and (
                step.price != SAME_PRICE or step.after.substance() != self.terms.substance()
            ):
                mark, self._marked_on = next_mark(mark), day
            after = replace(step.after, mark=mark, designation=self.terms.designation)
            if self._marked_on == day or stage == "name":
                root = underlying_name(self._book, after.underlying, day)
                after = replace(after, designation=written(root, self.listing.stem, after.strike, mark))
            if after.underlying != self.terms.underlying:
                self._agenda.former.append(self.terms.underlying)
            self.terms = after
            named.append(replace(step, after=after))
        self.decisions.append(
            SeriesAdjusted(
                self.series, day, stage=stage, before=before, steps=tuple(named), vwaps=tuple(vwaps)
            )
        )


def _step_for(matters: Sequence[Matter], section: str, after: SeriesTerms) -> AdjustmentStep:
    cause, ids = " and ".join(dict.fromkeys(map(noun, matters))), tuple(each.id for each in matters)
    return AdjustmentStep(cause=cause, section=section, ex_date=ex_date(matters[0]), actions=ids, after=after)


def _period_step(action: Action, after: SeriesTerms) -> AdjustmentStep:
    return _step_for([action], "A.2.2.7, alternative 4" if action.type == "spin_off" else "A.2.2.6(4)", after)

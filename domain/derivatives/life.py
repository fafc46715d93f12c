"""One series from its listing to its expiry: the adjustments that the facts call for, day by day."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.actions import Action
from domain.actions.exits import TakeoverCalledOff
from domain.actions.status import Rename
from domain.calendar import DAY, LAST_YEAR
from domain.derivatives.adjusting import adjust, adjust_part
from domain.derivatives.decisions import SeriesAdjusted, Stage
from domain.derivatives.designation import next_mark, written
from domain.derivatives.detachments import detach_next_day
from domain.derivatives.ex_day import ExDay, Standing, nothing_stands
from domain.derivatives.market import Market, bans_exercise, is_deferred
from domain.derivatives.rulings import Ruling
from domain.derivatives.series import DerivativeSeries
from domain.derivatives.steps import SAME_PRICE, Blocked, Step, Vwap
from domain.derivatives.terms import SeriesId, SeriesListing, SeriesTerms, Underlying, underlying_name


class Life:
    """It reads facts only, so the same facts give the same life, in whatever order they came."""

    def __init__(
        self, series: SeriesId, listing: SeriesListing, market: Market, standing: Standing = nothing_stands
    ) -> None:
        self.series, self.listing, self.terms = series, listing, listing.terms
        self.decisions: list[SeriesAdjusted] = []
        self.unresolved: list[SeriesAdjusted] = []
        """The adjustments that could not be made, and that no ruling has answered."""
        self._market, self._book, self._standing = market, market.book, standing
        self._former: list[Underlying] = []
        self._deferred: ExDay | None = None
        self._marked_on = listing.listed_on if listing.parent else None

    def through(self, last: date) -> "Life":
        """Live through the close of `last`, with what is then known of the next morning."""
        day, morning = self._next_day(self.listing.listed_on - DAY), self._book.calendar.shift(last, 1)
        while day and day <= morning:
            self._finish_deferred(day)
            self._ban(day)
            if day <= last:
                rulings = self._rulings(day)
                self._rename(day)
                self._adjust(day)
                self._obey(day, rulings)
                self._bring_forward(day)
            day = self._next_day(day)
        return self

    def _rulings(self, day: date) -> list[Ruling]:
        """A ruling on this series takes the place of one of its kind on the underlying."""
        is_new = day == self.listing.listed_on
        due = {
            type(ruling.order): ruling
            for ruling in self._market.rulings(self.series, self.terms.underlying)
            if ruling.effective_on == day and not (is_new and ruling.order.adjusts and not ruling.series)
        }
        return sorted(due.values(), key=Ruling.sequence)

    def _next_day(self, after: date) -> date | None:
        market, terms = self._market, self.terms
        days = [day for each in (*terms.underlyings(), *self._former) for day in market.agenda(each)]
        days += [ruling.effective_on for ruling in market.rulings(self.series, terms.underlying)]
        days.append(self._book.calendar.on_or_before(terms.expiry))
        return min((day for day in days if after < day <= terms.expiry), default=None)

    def _actions(self, underlying: Underlying, day: date) -> list[Action]:
        """Those that the rules are to adjust for: not renames, and none that a ruling stands in for."""
        actions = self._market.agenda(underlying).get(day, ()) if day > self.listing.listed_on else ()
        return [
            action
            for action in actions
            if not isinstance(action.terms, Rename | TakeoverCalledOff) and not self._is_replaced(action, day)
        ]

    def _is_replaced(self, action: Action, day: date) -> bool:
        return any(ruling.order.replaces(action) for ruling in self._rulings(day))

    def _adjust(self, day: date) -> None:
        steps, terms, taken = list[Step](), self.terms, list[Vwap]()
        involved = [action for each in self._former for action in self._market.agenda(each).get(day, ())]
        involved = [action for action in involved if isinstance(action.terms, TakeoverCalledOff)]
        try:
            if involved:
                raise Blocked("the series has already been converted")
            for underlying in reversed(self.terms.underlyings()):
                if not (actions := self._actions(underlying, day)):
                    continue
                involved += actions
                ex_day = ExDay(self._market, self._standing, self.listing, actions)
                steps += (adjust if underlying == self.terms.underlying else adjust_part)(ex_day, terms)
                terms, taken = steps[-1].after if steps else terms, taken + ex_day.taken
                if (late := next(filter(is_deferred, actions), None)) and not self._is_replaced(
                    late, self._book.calendar.shift(day, 1)
                ):
                    detach_next_day(ex_day, terms)  # If tomorrow's step fails, today's do not apply either.
                    self._deferred = ex_day
            self._require_unanswered(involved)
        except Blocked as blocked:
            self._deferred = None
            self._block(day, "actions", involved, blocked)
        else:
            self._decide(day, "actions", steps, taken)

    def _require_unanswered(self, actions: Sequence[Action]) -> None:
        """A VWAP that turns up after the exchange has ruled must not adjust the series a second time."""
        for ruling in self._market.rulings(self.series, self.terms.underlying):
            if any(action.id in ruling.answers.get(self.series, ()) for action in actions):
                raise Blocked(f"the ruling {ruling.id} has taken its place")

    def _rename(self, day: date) -> None:
        """A.2.1.4: the designation shows the underlying, so it follows a new ticker."""
        for action in self._market.agenda(self.terms.underlying).get(day, ()):
            if isinstance(action.terms, Rename) and action.terms.new_ticker and day > self.listing.listed_on:
                step = Step(
                    cause="rename", section="A.2.1.4", ex_date=day, actions=(action.id,), after=self.terms
                )
                self._decide(day, "name", [step])
                return

    def _finish_deferred(self, day: date) -> None:
        if (ex_day := self._deferred) and day > ex_day.date:
            self._deferred = None
            try:
                self._decide(day, "deferred", detach_next_day(ex_day, self.terms), ex_day.taken)
            except Blocked as blocked:
                self._block(day, "deferred", list(filter(is_deferred, ex_day.actions)), blocked)

    def _banning(self, day: date) -> Action | None:
        return next(filter(bans_exercise, self._actions(self.terms.underlying, day)), None)

    def _ban(self, day: date) -> None:
        """A.2.2.6(4): no exercise from the ex-date through the day on which the adjustment takes effect."""
        if self.listing.is_option and (action := self._banning(day)):
            through = max(self._book.calendar.shift(day, 1), self.terms.banned_through or day)
            self._decide(day, "ban", [_period_step(action, replace(self.terms, banned_through=through))])

    def _bring_forward(self, day: date) -> None:
        """A.2.2.6(4): an expiry within such a ban moves to the day before it. So does one on a closure."""
        calendar, expiry = self._book.calendar, self.terms.expiry
        tomorrow, after = calendar.shift(day, 1), replace(self.terms, expiry=day)
        if day < expiry < tomorrow:
            self._decide(day, "expiry", [Step(cause="closure", section="A.2.1.14", ex_date=day, after=after)])
        elif (action := self._banning(tomorrow)) and day < expiry < calendar.shift(tomorrow, 2):
            self._decide(day, "expiry", [_period_step(action, after)])

    def _obey(self, day: date, rulings: Sequence[Ruling]) -> None:
        steps, terms = [], self.terms
        for ruling in rulings:
            order, cause = ruling.order, f"ruling: {ruling.order.type_name().replace('_', ' ')}"
            step = Step(cause=cause, section=order.rule(), ex_date=day, ruling=ruling.id, after=terms)
            try:
                change = order.change(replace(terms, awaits_ruling=False) if order.resolves else terms, day)
            except Blocked as blocked:
                self._halt(day, "rulings", step, f"the ruling {ruling.id} cannot apply, as {blocked}")
                return
            if change:
                inputs = {name: value for name, value in order.given().items() if isinstance(value, Decimal)}
                steps.append(replace(step, inputs=inputs, **change._asdict()))
                terms = change.after
        if not terms.awaits_ruling:
            self.unresolved = []
        self._decide(day, "rulings", steps)

    def _block(self, day: date, stage: Stage, actions: Sequence[Action], why: Blocked) -> None:
        cause = " and ".join(dict.fromkeys(action.terms.noun() for action in actions))
        ids = tuple(action.id for action in actions)
        step = Step(
            cause=cause, section="A.2.2.12", ex_date=actions[0].ex_date, actions=ids, after=self.terms
        )
        self._halt(day, stage, step, f"the {cause} ({', '.join(ids)}) cannot be adjusted for, as {why}")

    def _halt(self, day: date, stage: Stage, step: Step, problem: str) -> None:
        before, self.terms = self.terms, replace(self.terms, awaits_ruling=True)
        steps = (replace(step, after=self.terms),)
        self.decisions.append(
            SeriesAdjusted(self.series, day, stage=stage, before=before, steps=steps, problem=problem)
        )
        self.unresolved.append(self.decisions[-1])

    def _decide(self, day: date, stage: Stage, steps: Sequence[Step], vwaps: Iterable[Vwap] = ()) -> None:
        if not steps:
            return
        before, named = self.terms, []
        for step in steps:
            mark = self.terms.mark
            if self._marked_on != day and (
                step.price != SAME_PRICE or _substance(step.after) != _substance(self.terms)
            ):
                mark, self._marked_on = next_mark(mark), day
            after = replace(step.after, mark=mark, designation=self.terms.designation)
            if self._marked_on == day or stage == "name":
                after = replace(after, designation=self._designation(after, day))
            if after.underlying != self.terms.underlying:
                self._former.append(self.terms.underlying)
            self.terms = after
            named.append(replace(step, after=after))
        self.decisions.append(
            SeriesAdjusted(
                self.series, day, stage=stage, before=before, steps=tuple(named), vwaps=tuple(vwaps)
            )
        )

    def _designation(self, terms: SeriesTerms, day: date) -> str:
        root = underlying_name(self._book, terms.underlying, day)
        return written(root, self.listing.stem, terms.strike, terms.mark)


def foresee(series: DerivativeSeries, market: Market) -> DerivativeSeries:
    """A copy with every adjustment that the facts so far call for, on the VWAPs that it was adjusted on."""
    taken = {(v.security, v.day, v.ex_date): v.value for each in series.history() for v in each.vwaps}
    life = Life(series.id, series.listing, market, lambda *key: taken.get(key)).through(
        date(LAST_YEAR, 12, 31)
    )
    copy = DerivativeSeries(series.id, series.listing)
    copy.adjustments = {decision.slot: decision for decision in life.decisions}
    return copy


def _substance(terms: SeriesTerms) -> tuple[object, ...]:
    """The terms whose change the designation marks (A.2.1.15(5))."""
    return (
        terms.underlying,
        terms.strike,
        terms.contract_size,
        terms.contracts_factor,
        terms.basket,
        terms.currency,
    )


def _period_step(action: Action, after: SeriesTerms) -> Step:
    section = "A.2.2.7, alternative 4" if action.type == "spin_off" else "A.2.2.6(4)"
    return Step(
        cause=action.terms.noun(), section=section, ex_date=action.ex_date, actions=(action.id,), after=after
    )

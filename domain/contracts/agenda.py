"""Which actions and rulings concern one series on a day. `life` carries them out."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from domain.constituent.actions import Action
from domain.constituent.actions.exits import TakeoverCalledOff
from domain.constituent.actions.status import Rename
from domain.contracts.answering import Matter, ex_date, is_about, replaces, saw
from domain.contracts.facts import ContractFacts, bans_exercise, is_deferred
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import SeriesListing, SeriesTerms, Underlying
from domain.editions import Old
from domain.index.adjustments import Rebase
from domain.values import SeriesId


class Agenda:
    """The `terms` that it is asked with are the series' latest, since a merger changes what it is on."""

    def __init__(self, series: SeriesId, listing: SeriesListing, market: ContractFacts) -> None:
        self._series, self._listing, self._market = series, listing, market
        self._calendar = market.book.calendar
        self.former: list[Underlying] = []
        """What it has been on before."""

    def next_day(self, terms: SeriesTerms, after: date) -> date | None:
        """The next on which anything may happen to it."""
        market, expiry = self._market, terms.expiry
        days = [day for each in (*terms.underlyings(), *self.former) for day in market.agenda(each)]
        days += [ruling.effective_on for ruling in market.rulings(self._series, terms.underlying)]
        days += [each.effective_on for each in market.rebasings(terms.underlying)]
        if not self._calendar.is_open(expiry):
            days.append(self._calendar.on_or_before(expiry))
        return min([day for day in days if after < day <= expiry], default=None)

    def rulings(self, terms: SeriesTerms, day: date) -> list[Ruling]:
        """A ruling on this series takes the place of one of its kind on the underlying."""
        due = {
            type(ruling.order): ruling
            for ruling in self._market.rulings(self._series, terms.underlying)
            if ruling.effective_on == day
            and (ruling.series or not ruling.order.adjusts or self._predates(self._dated(ruling, terms)))
        }
        return sorted(due.values(), key=Ruling.sequence)

    def ex_date(self, ruling: Ruling, terms: SeriesTerms) -> date:
        """The ruling adjusts the contracts that were traded before this day."""
        day = self._dated(ruling, terms)
        return day if self._predates(day) else ruling.effective_on

    def actions(self, terms: SeriesTerms, underlying: Underlying, day: date) -> list[Action]:
        """Those that the rules are to adjust for: none that a ruling stands in for."""
        actions = self._adjustable(underlying, day) if self._predates(day) else ()
        return [action for action in actions if not self.is_replaced(terms, action, day)]

    def rebasings(self, terms: SeriesTerms, day: date) -> list[Rebase]:
        """Likewise."""
        return [each for each in self._rebasings(terms, day) if not self.is_replaced(terms, each, day)]

    def replaced_by(self, ruling: Ruling, terms: SeriesTerms) -> list[Matter]:
        """What would have been adjusted for on its day."""
        eve = self._calendar.shift(ruling.effective_on, -1)
        late = [each for each in self._matters(terms, eve) if isinstance(each, Action) and is_deferred(each)]
        due = (*late, *self._matters(terms, ruling.effective_on))
        return [each for each in due if replaces(ruling.order, each)]

    def unseen(self, terms: SeriesTerms, day: date) -> tuple[Ruling, list[Matter]] | None:
        """A ruling that would stand in for actions of this ex-date, although it never saw them."""
        book = self._market.book
        if not self._market.rulings(self._series, terms.underlying) or book.keeps(
            Old.RULINGS_ANSWER_EVERYTHING
        ):
            return None
        rulings = [*self.rulings(terms, day), *self.rulings(terms, self._calendar.shift(day, 1))]
        replaced = [(each, self.replaced_by(each, terms)) for each in rulings if each.order.adjusts]
        seen = [matter for ruling, matters in replaced for matter in matters if saw(ruling, matter)]
        for ruling, matters in replaced:
            if found := [each for each in matters if ex_date(each) == day and each not in seen]:
                return ruling, found
        return None

    def is_replaced(self, terms: SeriesTerms, action: Matter, day: date) -> bool:
        return any(replaces(ruling.order, action) for ruling in self.rulings(terms, day))

    def answer(self, terms: SeriesTerms, actions: Sequence[Action]) -> Ruling | None:
        """The ruling that the exchange gave while the series could not be adjusted for one of these."""
        answers_all = self._market.book.keeps(Old.RULINGS_ANSWER_EVERYTHING)
        for ruling in self._market.rulings(self._series, terms.underlying):
            named = (each for each in actions if each.id in ruling.answers.get(self._series, ()))
            if any(answers_all or is_about(ruling.order, each, terms) for each in named):
                return ruling
        return None

    def banning(self, terms: SeriesTerms, day: date) -> Action | None:
        return next(filter(bans_exercise, self.actions(terms, terms.underlying, day)), None)

    def renaming(self, terms: SeriesTerms, day: date) -> Action | None:
        due = self._market.agenda(terms.underlying).get(day, ()) if day > self._listing.listed_on else ()
        return next((each for each in due if isinstance(each.terms, Rename) and each.terms.new_ticker), None)

    def called_off(self, day: date) -> list[Action]:
        """The takeovers that fail after the series has passed to the acquirer."""
        due = (action for each in self.former for action in self._market.agenda(each).get(day, ()))
        return [action for action in due if isinstance(action.terms, TakeoverCalledOff)]

    def _matters(self, terms: SeriesTerms, day: date) -> list[Matter]:
        shares = dict.fromkeys(terms.underlyings()) if self._predates(day) else ()
        return [*(a for each in shares for a in self._adjustable(each, day)), *self._rebasings(terms, day)]

    def _rebasings(self, terms: SeriesTerms, day: date) -> list[Rebase]:
        due = self._market.rebasings(terms.underlying)
        return [each for each in due if each.effective_on == day and self._predates(day)]

    def _predates(self, day: date) -> bool:
        """A series that a demerger makes has its terms from the prices of the day before its listing."""
        listed_on = self._listing.listed_on
        return listed_on < day or (listed_on == day and self._listing.parent is not None)

    def _adjustable(self, underlying: Underlying, day: date) -> list[Action]:
        due = self._market.agenda(underlying).get(day, ())
        return [action for action in due if not isinstance(action.terms, Rename | TakeoverCalledOff)]

    def _dated(self, ruling: Ruling, terms: SeriesTerms) -> date:
        """One that only stands in for the adjustment of the day after an ex-date is for that ex-date."""
        day, stands_in = ruling.effective_on, partial(replaces, ruling.order)
        eve = self._calendar.shift(day, -1)
        late = list(filter(is_deferred, self._adjustable(terms.underlying, eve)))
        if not any(map(stands_in, late)) or any(map(stands_in, self._adjustable(terms.underlying, day))):
            return day
        earlier = (
            each for each in self._market.rulings(self._series, terms.underlying) if each.effective_on == eve
        )
        return day if any(replaces(each.order, late[0]) for each in earlier) else eve

"""What every ruling has in common: its subject, its day and its reason."""

from collections.abc import Iterable
from itertools import count

from msgspec.structs import replace
from pydantic import Field

from commands.command import Command
from commands.fields import Day
from commands.handlers.derivatives.fields import KindOfUnderlying, SeriesName
from commands.handlers.derivatives.naming import SeriesFinder, find_underlying, is_both, is_known
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.contracts.facts import ContractFacts
from domain.contracts.life import foresee
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.class_events import RulingGiven
from domain.derivative_series.rulings import AnyOrder, Fixing, NewTerms, Ruling
from domain.derivative_series.steps import Blocked
from domain.derivative_series.terms import SeriesTerms, Underlying
from domain.values import DAY, Refusal, SeriesId


class RulingCommand(Command):
    subject: SeriesName = Field(description="A series, or an underlying for all the series on it.")
    effective_date: Day = Field(description="The first trading day on which it holds.")
    underlying_kind: KindOfUnderlying = None

    def order(self, book: Book, terms: list[SeriesTerms], is_class: bool) -> AnyOrder:
        """`terms` are those of the series concerned, on the day before."""
        raise NotImplementedError

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A ruling by the exchange")
        book, day, rulings = work.book, self.effective_date, work.book.derivatives.rulings
        book.calendar.require_open(day, "effective_date")
        series, underlying = self._target(book)
        live = self._live(book, series, underlying)
        order = self.order(book, list(live.values()), series is None)
        for each, terms in live.items():
            try:
                order.change(terms, day)
            except Blocked as blocked:
                raise Refusal(f"For {each.name}, {blocked}. Check the figures.") from None
        if isinstance(order, Fixing) and all(each.expiry != day for each in live):
            work.warn(
                f"No series of {self.subject} expires on {day}, so only exercises in cash use this fixing."
            )
        given = Ruling(
            id="", series=series.id if series else None, underlying=underlying, effective_on=day, order=order
        )
        recorded = next((each for each in rulings.values() if each.occasion() == given.occasion()), None)
        name = f"{series.name if series else self.subject}-{order.type_name()}-{day}"
        names = (f"{name}-{n}" if n > 1 else name for n in count(1))
        id = recorded.id if recorded else next(each for each in names if each not in rulings)
        if work.is_news(f"the ruling {id}", order, recorded and recorded.order, None):
            work.record(RulingGiven(replace(given, id=id, answers=_answers(work, given, live))))

    def _live(
        self, book: Book, series: DerivativeSeries | None, underlying: Underlying | None
    ) -> dict[DerivativeSeries, SeriesTerms]:
        """The series that it concerns, with their terms on the day before."""
        day, live = self.effective_date, {}
        for each in [series] if series else book.derivatives.on(underlying or 0):
            terms = each.terms_on(day - DAY)
            if each.listing.listed_on <= day <= terms.expiry and (series or self._is_on(underlying, terms)):
                live[each] = terms
        if not live:
            raise Refusal(
                f'effective_date "{day}" is not within the life of {"" if series else "any series on "}'
                f"{self.subject}. `indexledger series` shows what is listed on a day."
            )
        return live

    def _is_on(self, underlying: Underlying | None, terms: SeriesTerms) -> bool:
        return underlying == terms.underlying

    def _target(self, book: Book) -> tuple[DerivativeSeries | None, Underlying | None]:
        name, day, kind = self.subject, self.effective_date, self.underlying_kind
        if not is_known(book, name):
            return book.derivatives.find(name, day), None
        if kind is None and is_both(book, name, day) and any(book.derivatives.on(name)):
            if any(book.derivatives.on(find_underlying(book, name, day, "share"))):
                raise Refusal(f'"{name}" is both a share and an index. Say which with --underlying-kind.')
            kind = "index"
        return None, find_underlying(book, name, day, kind)

    def _require_shares(self, terms: list[SeriesTerms]) -> None:
        if any(isinstance(each.underlying, str) for each in terms):
            raise Refusal(f"{self.command} is for series on shares, and {self.subject} concerns an index.")


def _answers(
    work: UnitOfWork, ruling: Ruling, live: Iterable[DerivativeSeries]
) -> dict[SeriesId, tuple[str, ...]]:
    """The actions that each series has waited with, and that the ruling now stands in for.

    New terms stand in for them all. A basket or an ending cannot make up for a split or a dividend, so what
    only waited for another action of its day is adjusted for after all.
    """
    day = ruling.effective_on
    awaited = {each: actions for each in live if ruling.order.resolves and (actions := each.awaited(day))}
    if awaited and not isinstance(ruling.order, NewTerms):
        market = ContractFacts(work.book, SeriesFinder(work).market.prices, ruling)
        for series, actions in awaited.items():
            made = [
                each
                for each in foresee(series, market).history()
                if each.stage == "actions" and not each.problem
            ]
            freed = {action for each in made for step in each.steps for action in step.actions}
            awaited[series] = tuple(action for action in actions if action not in freed)
    return {series.id: actions for series, actions in awaited.items() if actions}

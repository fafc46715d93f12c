"""What every ruling has in common: its subject, its day and its reason."""

from collections.abc import Collection, Iterable
from datetime import date
from itertools import count

from msgspec.structs import replace
from pydantic import Field

from commands.command import Command
from commands.fields import Day
from commands.handlers.derivatives.fields import KindOfUnderlying, SeriesName
from commands.handlers.derivatives.naming import SeriesFinder, find_underlying, is_both, is_known
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.contracts.answering import as_seen, ex_date, matters_of
from domain.contracts.facts import ContractFacts
from domain.contracts.foresight import whole_life
from domain.contracts.life import Life
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.class_events import RulingGiven
from domain.derivative_series.rulings import AnyOrder, Fixing, NewTerms, Ruling
from domain.derivative_series.steps import Blocked
from domain.derivative_series.terms import SeriesTerms, Underlying
from domain.values import DAY, Refusal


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
        given = _as_it_stands(work, replace(given, id=id), live) if order.resolves else replace(given, id=id)
        # Repeated as a correction, a ruling takes in the actions that have become known since.
        is_renewed = work.correct and recorded and recorded.saw is not None and recorded.saw != given.saw
        if is_renewed or work.is_news(f"the ruling {id}", order, recorded and recorded.order, None):
            for warning in self.warnings(book, live):
                work.warn(warning)
            work.record(RulingGiven(given))

    def warnings(self, book: Book, live: dict[DerivativeSeries, SeriesTerms]) -> Iterable[str]:
        return ()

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


def _as_it_stands(work: UnitOfWork, ruling: Ruling, live: Collection[DerivativeSeries]) -> Ruling:
    """With the actions that are known, and those that each series waits with and that it answers."""
    book, answers = work.book, {}
    market = ContractFacts(book, SeriesFinder(work).prices, ruling)
    priced = max([book.last_closed or date.min, *work.prices.days(book.last_closed or date.min)])
    underlyings = {each.listing.terms.underlying for each in live}
    for series in live:
        life = whole_life(series, market)
        underlyings.update(each for one in life.decisions for each in one.after.underlyings())
        # An ex-date that has no prices yet lacks nothing: its VWAPs are still to come.
        ids = [each.id for each in life.waiting.answered[ruling.id] if ex_date(each) <= priced]
        if isinstance(ruling.order, NewTerms) and ruling.id not in book.derivatives.rulings:
            ids += _held_back(series, life)
        if ids:
            answers[series.id] = tuple(dict.fromkeys(ids))
    saw = {each.id: as_seen(each) for each in matters_of(market, underlyings, ruling.effective_on)}
    return replace(ruling, answers=answers, saw=dict(sorted(saw.items())))


def _held_back(series: DerivativeSeries, life: Life) -> list[str]:
    """What has only waited for an adjustment of the day after. New terms stand in for all of that day."""
    freed = {each.slot for each in life.decisions if not each.problem}
    return [
        id for each in series.history() if each.problem and each.slot in freed for id in each.steps[0].actions
    ]

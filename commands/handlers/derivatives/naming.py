"""Finds the series or the underlying that a user names. A ticker and an index code may be the same word."""

from datetime import date

from commands.handlers.derivatives.fields import UnderlyingKind
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.contracts.facts import ContractFacts
from domain.contracts.foresight import foresee
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.designation import plain, readings
from domain.derivative_series.terms import Underlying
from domain.values import NotFound, Refusal
from projections.series_prices import RecordedPrices


def is_known(book: Book, name: str) -> bool:
    return name in book.indices or bool(book.directory.uses(name))


def is_both(book: Book, name: str, day: date) -> bool:
    return name in book.indices and book.directory.holder(name, day) is not None


def find_underlying(book: Book, name: str, day: date, kind: UnderlyingKind | None = None) -> Underlying:
    if not is_known(book, name):
        raise NotFound(
            f'underlying "{name}" is not a known ticker, ISIN or index. List the security or define the '
            "index first."
        )
    if kind == "index" or (kind is None and name in book.indices and not is_both(book, name, day)):
        return book.index(name, "underlying").code
    return book.directory.find(name, day, "underlying").id


def warn_if_both(work: UnitOfWork, name: str, day: date, kind: UnderlyingKind | None) -> None:
    if kind is None and is_both(work.book, name, day):
        work.warn(f"{name} is taken as the share. For the index, give underlying_kind as index.")


class SeriesFinder:
    """It knows the terms that the facts so far lead to, also where the ledger has not yet decided on them."""

    def __init__(self, work: UnitOfWork) -> None:
        work.flush()
        self._book = work.book
        self.prices = RecordedPrices(work.projector.connection, work.prices)
        self.market = ContractFacts(work.book, self.prices)
        self._lives: dict[DerivativeSeries, DerivativeSeries] = {}
        self._found: dict[tuple[str, date], DerivativeSeries] = {}

    def foreseen(self, series: DerivativeSeries) -> DerivativeSeries:
        if series not in self._lives:
            self._lives[series] = foresee(series, self.market)
        return self._lives[series]

    def live(self, name: str, day: date, column: str) -> DerivativeSeries:
        """The series of that name, which must be one that can be traded on `day`."""
        if (name, day) not in self._found:
            self._book.calendar.require_open(day, f"for {name}, {column}")
            self._found[name, day] = self._find(name, day)
        series = self._found[name, day]
        if not series.listing.listed_on <= day <= series.expiry:
            life = f"{series.listing.listed_on} to {series.expiry}"
            raise Refusal(
                f'{column} "{day}" is outside the life of {name}, {life}. Check the date and the series.'
            )
        return series

    def _find(self, name: str, day: date) -> DerivativeSeries:
        register = self._book.derivatives
        try:
            return register.find(name, day)
        except NotFound:
            stems = {reading.stem for reading in readings(name)}
            kin = (
                each for each in register.series.values() if each.listing.stem in stems and not each.withdrawn
            )
            found = [
                each for each in kin if plain(self.foreseen(each).terms_on(day).designation) == plain(name)
            ]
            if len(found) != 1:
                raise
            return found[0]

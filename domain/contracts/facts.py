"""What the rules on derivatives need to know of prices and corporate actions."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol

from domain.book import Book
from domain.constituent.actions import Action
from domain.constituent.actions.cash import Cash
from domain.constituent.actions.exits import Exit, TakeoverCalledOff
from domain.constituent.actions.issues import Issue
from domain.constituent.actions.spin_offs import Detachment, SpinOff
from domain.constituent.actions.status import Rename
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import Underlying
from domain.editions import Old
from domain.index.adjustments import Rebase
from domain.trading_day.quotes import Quote
from domain.trading_day.series_prices import SeriesQuote
from domain.values import SecurityId, SeriesId


class IndexClose(NamedTuple):
    level: Decimal | None = None
    fixing: Decimal | None = None


class PriceLookup(Protocol):
    def quote(self, security: SecurityId, day: date) -> Quote: ...
    def index(self, code: str, day: date) -> IndexClose: ...
    def series_quotes(self, day: date) -> Mapping[SeriesId, SeriesQuote]: ...


def touches_contracts(action: Action) -> bool:
    return isinstance(action.terms, Cash | Issue | Detachment | Exit | TakeoverCalledOff | Rename)


def alternative(action: Action) -> str:
    """The exchange's choice (A.2.2.1(2)), or else the alternative that changes strike and size."""
    return action.alternative or ("4" if isinstance(action.terms, SpinOff) else "2")


def is_deferred(action: Action) -> bool:
    """Whether it needs the ex-date's own prices, and so takes effect the day after."""
    if isinstance(action.terms, SpinOff):
        return alternative(action) in ("2", "3", "4", "5c")
    return isinstance(action.terms, Detachment)


def bans_exercise(action: Action) -> bool:
    """A.2.2.6(4), and alternative 4 of A.2.2.7."""
    return is_deferred(action) and (not isinstance(action.terms, SpinOff) or alternative(action) == "4")


class ContractFacts:
    """The book and its prices, for as long as no action, ruling or price changes."""

    def __init__(self, book: Book, prices: PriceLookup, *supposed: Ruling) -> None:
        self.book, self.prices = book, prices
        self._agendas: dict[Underlying, dict[date, list[Action]]] = {}
        self._rulings: dict[tuple[SeriesId | None, Underlying | None], list[Ruling]] = {}
        for ruling in (*book.derivatives.rulings.values(), *supposed):
            self._rulings.setdefault((ruling.series, ruling.underlying), []).append(ruling)

    def rulings(self, series: SeriesId, underlying: Underlying) -> list[Ruling]:
        """Those on the underlying's whole class, and then those on the one series."""
        return [*self._rulings.get((None, underlying), ()), *self._rulings.get((series, None), ())]

    def agenda(self, underlying: Underlying) -> dict[date, list[Action]]:
        """Its actions by ex-date, and with none, the days either side of one that takes effect late."""
        if underlying not in self._agendas:
            agenda = self._agendas[underlying] = {}
            history = () if isinstance(underlying, str) else self.book.constituents[underlying].history
            for action in filter(touches_contracts, history):
                agenda.setdefault(action.ex_date, []).append(action)
                for side in (-1, 1) if is_deferred(action) else ():
                    agenda.setdefault(self.book.calendar.shift(action.ex_date, side), [])
        return self._agendas[underlying]

    def rebasings(self, underlying: Underlying) -> list[Rebase]:
        if not isinstance(underlying, str) or self.book.keeps(Old.SERIES_IGNORE_REBASING):
            return []
        return [
            each for each in self.book.indices[underlying].adjustments.values() if isinstance(each, Rebase)
        ]

    def is_suspended(self, underlying: Underlying, day: date) -> bool:
        return self.suspended_until(underlying, day) is not None

    def suspended_until(self, underlying: Underlying, day: date) -> date | None:
        if isinstance(underlying, str):
            return None
        periods = self.book.constituents[underlying].suspensions
        return next((until for since, until in periods if since <= day < until), None)

    def quote(self, security: SecurityId, day: date) -> Quote:
        """Trades that are reported during a suspension do not count."""
        return Quote() if self.is_suspended(security, day) else self.prices.quote(security, day)

    def close(self, underlying: Underlying, day: date) -> Decimal | None:
        if isinstance(underlying, str):
            return self.prices.index(underlying, day).level
        return self.quote(underlying, day).last

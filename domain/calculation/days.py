"""A day that has opened, and one that has closed, with all their working."""

from dataclasses import dataclass
from datetime import date

from domain.book import Book
from domain.calculation.index_day import IndexDay
from domain.calculation.levels import Valuation
from domain.calculation.opening import Opening
from domain.calculation.prices import DayPrices
from domain.calculation.state import State
from domain.trading_day.quotes import Prices
from domain.values import Amounts, PublishedLevels, published


@dataclass(slots=True)
class OpenDay:
    """A day that has opened. It can be valued at any prices, any number of times."""

    state: State
    opening: Opening
    indices: dict[str, IndexDay]

    @property
    def date(self) -> date:
        return self.opening.date

    @property
    def book(self) -> Book:
        return self.opening.book

    def value(self, prices: DayPrices) -> dict[str, Valuation]:
        return {code: valuation for code, index in self.indices.items() if (valuation := index.value(prices))}

    def published_levels(self, valuations: dict[str, Valuation]) -> PublishedLevels:
        """Each index's own variants, rounded as they are published."""
        return {
            code: {each: published(valuation.levels[each]) for each in self.indices[code].rules.variants}
            for code, valuation in valuations.items()
        }


@dataclass(slots=True)
class ClosedDay(OpenDay):
    quotes: Prices
    start: Amounts
    prices: DayPrices
    valuations: dict[str, Valuation]

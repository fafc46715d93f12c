"""Sets each day of a run before the checks, with the days before it and the indices' figures."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from decimal import Decimal

import sqlalchemy as sa

from domain.book import Book
from domain.calculation.days import ClosedDay
from domain.checks.checked_day import CheckedDay, IndexMembers
from domain.checks.recent import PricedDay, RecentDays
from domain.values import VARIANTS, SecurityId
from projections import bulk, tables
from projections.known_at import LATEST
from projections.prices import PriceHistory

Levels = dict[str, Decimal]


class Inspection:
    """Of each index, the first variant that it publishes is watched."""

    def __init__(
        self, connection: sa.Connection, book: Book, prices: PriceHistory, position: int = LATEST
    ) -> None:
        self._connection, self._book, self._prices, self._position = connection, book, prices, position
        self._base_dates = {index.definition.base_date for index in book.indices.values()}
        self._without_gross = {
            code
            for code, index in book.indices.items()
            for day in (index.definition.base_date, *index.methodologies)
            if "gross" not in index.rules_on(day).variants
        }
        self._last: tuple[PricedDay, RecentDays, Levels] | None = None
        self._levels: tuple[int, Mapping[date, Levels]] = (0, {})
        self._holdings = _StoredMembers(connection, position, list(book.indices))

    def calculated(self, step: ClosedDay) -> CheckedDay:
        """A day whose indices the step has valued."""
        levels = {code: valuation.levels["gross"] for code, valuation in step.valuations.items()}
        for code in self._without_gross.intersection(levels) if self._without_gross else ():
            variant = min(step.indices[code].rules.variants, key=VARIANTS.index)
            levels[code] = step.valuations[code].levels[variant]
        return self._next(step, levels, _Baskets(step))

    def stored(self, step: ClosedDay, through: date) -> CheckedDay:
        """A closed day, of which the step has the market alone."""
        day = step.date
        if self._levels[0] != day.year:
            self._levels = day.year, self._read_levels(day, min(through, date(day.year, 12, 31)))
        self._holdings.day = day
        return self._next(step, self._levels[1].get(day, {}), self._holdings)

    def _next(self, step: ClosedDay, levels: Levels, holdings: IndexMembers) -> CheckedDay:
        yesterday = self._book.calendar.shift(step.date, -1)
        if self._last and self._last[0].date == yesterday:
            priced, recent, previous = self._last
            recent.add(priced)
        else:
            recent = RecentDays(self._prices.quotes, self._book.first_day or step.date, step.date)
            previous = self._read_levels(yesterday, yesterday).get(yesterday, {})
        day = CheckedDay(step, self._book, recent, levels, previous, holdings, self._base_dates)
        self._last = day.today, recent, levels
        return day

    def _read_levels(self, first: date, last: date) -> dict[date, Levels]:
        c = tables.levels.c
        query = sa.select(c.date, c.index_code, sa.func.coalesce(*(c[variant] for variant in VARIANTS)))
        query = query.where(tables.levels.known_at(self._position), c.date.between(first, last))
        query = query.where(c.index_code.in_(self._book.indices))  # The rows lie in this order.
        found: defaultdict[object, Levels] = defaultdict(dict)
        for day, code, level in bulk.fetch(self._connection, query):
            found[day][str(code)] = Decimal(str(level))
        return {date.fromisoformat(str(day)): levels for day, levels in found.items()}


class _Baskets:
    def __init__(self, step: ClosedDay) -> None:
        self._indices = step.indices

    def members(self, code: str) -> Collection[SecurityId]:
        return self._indices[code].state.basket.shares

    def holders(self, security: SecurityId) -> Iterable[str]:
        return (code for code, index in self._indices.items() if security in index.state.basket)


class _StoredMembers:
    """Few days have a finding, so a year's holdings are read only when one of its days asks."""

    def __init__(self, connection: sa.Connection, position: int, codes: list[str]) -> None:
        self._connection, self._position, self._codes = connection, position, codes
        self.day = date.min
        self._year = 0
        self._coming: list[sa.Row[tuple[date, str, SecurityId, bool]]] = []
        self._held: dict[str, set[SecurityId]] = {}

    def members(self, code: str) -> Collection[SecurityId]:
        return self._on_day()[code]

    def holders(self, security: SecurityId) -> Iterable[str]:
        return (code for code, members in self._on_day().items() if security in members)

    def _on_day(self) -> dict[str, set[SecurityId]]:
        if self._year != (year := self.day.year):
            c = tables.holdings.c
            query = sa.select(c.date, c.index_code, c.security, c.shares.is_not(None)).where(
                tables.holdings.known_at(self._position),
                c.index_code.in_(self._codes),
                c.date.between(date(year, 1, 1), date(year, 12, 31)),
            )
            self._coming = sorted(self._connection.execute(query), key=lambda row: row[0], reverse=True)
            self._year, self._held = year, {code: set() for code in self._codes}
        while self._coming and self._coming[-1][0] <= self.day:
            _, code, security, is_held = self._coming.pop()
            (self._held[code].add if is_held else self._held[code].discard)(security)
        return self._held

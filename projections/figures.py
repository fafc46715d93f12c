"""Turns closed days into rows."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import TypeVar

import msgspec
import sqlalchemy as sa

from domain.calculation.days import ClosedDay
from domain.calculation.state import Count, State
from domain.values import DAY, VARIANTS, Amounts, SecurityId, figure
from projections import tables
from projections.bitemporal import Bitemporal, Row
from projections.checkpoints import MARKET, Checkpoint
from projections.unwritten import Unwritten

Value = TypeVar("Value")


class Figures:
    """The rows of a run of days that starts after `state`. They replace all that is believed from `since`."""

    def __init__(self, connection: sa.Connection, state: State, since: date) -> None:
        self._connection, self._since, self._unwritten = connection, since, Unwritten(connection)
        self.only: set[str] | None = None
        """The indices that are calculated, once the rows of the others stay as they are."""
        self.with_market = True
        """Whether the rows that belong to no index are made too."""
        self.checkpoint: Checkpoint | None = None
        """That of the last day, if it has one."""
        self.rows: dict[Bitemporal, list[Row]] = {table: [] for table in tables.CALCULATED}
        self._day = state.day
        self._holdings = {
            code: (dict(each.basket.shares), dict(each.basket.uncapped))
            for code, each in state.indices.items()
        }
        self._counts = _listed_counts(state)
        self._segments = dict(state.segments.members)

    def keep_to(self, codes: set[str], with_market: bool = False) -> None:
        """From the next day on."""
        self._compare(before=max(self._since, (self._day or date.min) + DAY))
        self.only, self.with_market = codes, with_market
        self._holdings = {code: held for code, held in self._holdings.items() if code in codes}

    def stop(self) -> None:
        """The rows of later days stay as they are."""
        self.keep_to(set())
        self._since = date.max

    def publish(self, position: int) -> int:
        """Returns how many levels are restated."""
        self._compare(before=date.max)
        return self._unwritten.write(position)[tables.levels]

    def _compare(self, before: date) -> None:
        """Of the rows so far, only those that differ from the believed ones are kept."""
        for table, rows in self.rows.items() if self._since < before else ():
            within = sa.and_(table.c.date >= self._since, table.c.date < before)
            if self.only is not None and "index_code" in table.c:
                codes = sorted(self.only | {MARKET} if self.with_market else self.only)
                self._unwritten.replace(table, rows, within & table.c.index_code.in_(codes))
            elif self.with_market:
                self._unwritten.replace(table, rows, within)
            self.rows[table] = []
        self._since = before

    def add(self, day: ClosedDay) -> None:
        today, state, yesterday = day.date, day.state, self._day or date.min
        new_year = yesterday.year != today.year
        if new_year:
            self._compare(before=today)
        self._add_levels(day)
        self._add_holdings(day, new_year)
        if self.with_market:
            self._add_prices(day)
            self._add_market(day, new_year)
        self._day, self.checkpoint = today, None
        if new_year or yesterday.month != today.month:
            self.checkpoint = Checkpoint(state, self.only, self.with_market)
            self.rows[tables.checkpoints] += self.checkpoint.rows()

    def _add_market(self, day: ClosedDay, new_year: bool) -> None:
        today, state = day.date, day.state
        if day.opening.changed or new_year:
            counts = _listed_counts(state)
            self.rows[tables.share_counts] += _dated(today, self._counts, counts, new_year, _count_cells, 4)
            self._counts = counts
        if new_year or (today in day.book.decisions and state.segments.members != self._segments):
            members = dict(state.segments.members)
            self.rows[tables.segments] += _dated(today, self._segments, members, new_year, lambda s: (s,), 1)
            self._segments = members

    def _add_levels(self, day: ClosedDay) -> None:
        rows, today = self.rows[tables.levels], day.date
        for code, valuation in day.valuations.items():
            index, levels = day.indices[code], valuation.levels
            published = index.rules.variants
            cells = [figure(levels[variant]) if variant in published else None for variant in VARIANTS]
            if valuation.divisor is None:
                cells += None, None, None
            else:
                cells += figure(valuation.divisor), figure(valuation.xd), figure(valuation.xd_net)
            rows.append((code, today, *cells, ",".join(map(str, index.excluded)) if index.excluded else None))

    def _add_prices(self, day: ClosedDay) -> None:
        close, counted = day.prices.close, day.prices.counted
        fixed = {} if counted is close else {s: price for s, price in counted.items() if price != close[s]}
        tendered = _json(day.prices.tendered) if day.prices.tendered else None
        self.rows[tables.prices].append((day.date, _json(close), _json(fixed), tendered))
        for security, effect in day.opening.effects.items():
            factor, dividend = figure(effect.factor), figure(effect.dividend)
            if (factor, dividend) != ("1", "0"):
                self.rows[tables.factors].append(
                    (security, day.date, factor, dividend, figure(effect.previous))
                )

    def _add_holdings(self, day: ClosedDay, new_year: bool) -> None:
        changed = [code for code, index in day.indices.items() if new_year or not index.kept]
        for code in (*changed, *sorted(self._holdings.keys() - day.indices.keys())):
            index = day.indices.get(code)
            now = (index.state.basket.shares, index.state.basket.uncapped) if index else ({}, {})
            was = self._holdings.get(code, ({}, {}))
            if new_year or now != was:
                before, after = ({s: (q, held[1][s]) for s, q in held[0].items()} for held in (was, now))
                in_full = new_year or sum(before.get(s) != held for s, held in after.items()) > len(after) / 2
                rows = _dated(day.date, before, after, in_full, lambda held: tuple(map(figure, held)), 2)
                if in_full:
                    self.rows[tables.holdings_in_full].append((code, day.date))
                self.rows[tables.holdings] += [(code, *row) for row in rows]
                self._holdings[code] = dict(now[0]), dict(now[1])


def _dated(
    day: date,
    before: Mapping[SecurityId, Value],
    after: Mapping[SecurityId, Value],
    repeat: bool,
    cells: Callable[[Value], Row],
    width: int,
) -> Iterator[Row]:
    """A row for each security whose value has changed or ended, and with `repeat` for the others too."""
    for security, value in after.items():
        if (same := before.get(security) == value) is False or repeat:
            yield day, security, *cells(value), same
    for security in before.keys() - after.keys():
        yield day, security, *[None] * width, False


def _listed_counts(state: State) -> dict[SecurityId, Row]:
    gone = state.market.gone
    return {s: _numbers(count) for s, count in state.market.counts.items() if s not in gone}


def _numbers(count: Count) -> Row:
    return count.outstanding, count.treasury, count.vps, count.eligible


def _count_cells(numbers: Row) -> Row:
    return tuple(None if number is None else figure(number) for number in numbers)


def _json(prices: Amounts) -> str:
    return msgspec.json.encode(prices).decode()

"""Turns closed days into rows."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import TypeVar

import msgspec

from domain.calculation.days import ClosedDay
from domain.calculation.state import Count, State
from domain.values import VARIANTS, Amounts, SecurityId, figure
from projections import tables
from projections.bitemporal import Bitemporal, Row

Value = TypeVar("Value")


class Figures:
    """The rows of a run of days that starts after `state`."""

    def __init__(self, state: State, since: date) -> None:
        self.since = since
        self.rows: dict[Bitemporal, list[Row]] = {table: [] for table in tables.CALCULATED}
        self._day = state.day
        self._holdings = {
            code: (dict(each.basket.shares), dict(each.basket.uncapped))
            for code, each in state.indices.items()
        }
        self._counts = _listed_counts(state)
        self._segments = dict(state.segments.members)

    def add(self, day: ClosedDay) -> None:
        today, state, yesterday = day.date, day.state, self._day or date.min
        new_year = yesterday.year != today.year
        self._add_levels(day)
        self._add_prices(day)
        self._add_holdings(day, new_year)
        if day.opening.changed or new_year:
            counts = _listed_counts(state)
            self.rows[tables.share_counts] += _dated(today, self._counts, counts, new_year, _count_cells, 4)
            self._counts = counts
        if new_year or (today in day.book.decisions and state.segments.members != self._segments):
            members = dict(state.segments.members)
            self.rows[tables.segments] += _dated(today, self._segments, members, new_year, lambda s: (s,), 1)
            self._segments = members
        if new_year or yesterday.month != today.month:
            self.rows[tables.checkpoints].append((today, msgspec.json.encode(state).decode()))
        self._day = today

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

"""One day's tables for all indices. The ledger is replayed once, from the checkpoint before the day."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields
from decimal import Decimal
from operator import attrgetter
from typing import Any, NamedTuple

from domain.calculation.days import ClosedDay
from domain.values import VARIANTS, ZERO, published, tidy
from projections import tables
from projections.openings import copied, start_levels
from projections.queries.derivatives.notice import NoticeLine, notices
from projections.queries.figures.composition import Member, OpeningMember, composition
from projections.queries.figures.opening import Opened
from projections.queries.publishing.restated import restated_levels
from projections.queries.publishing.rows import ClosingLevel, OpeningLevel, RestatedLevel
from projections.queries.schedule.decided import decided
from projections.queries.schedule.pro_forma import ProFormaMember, changes_of_shares, pro_formas
from projections.queries.schedule.upcoming import ExpectedEffect, expected_effects
from projections.view import View

AHEAD_OF_AN_EARLIER_DAY = dt.timedelta(days=92)
"""For a day before the last, years of later actions may be known. Its set looks a quarter ahead."""

Cells = Sequence[object]


class Table(NamedTuple):
    columns: list[str]
    rows: list[Cells]


class DaySet(NamedTuple):
    date: dt.date
    opening_date: dt.date
    tables: dict[str, Table]
    notes: list[str]


def day_set(view: View, day: dt.date | None = None) -> DaySet:
    day = view.closed_day(day)
    view.notes.clear()  # The set is the same, whichever date led to it.
    closed, following = view.replayed(day), view.book.calendar.shift(day, 1)
    through = dt.date.max if day == view.last_closed else day + AHEAD_OF_AN_EARLIER_DAY
    opened = Opened(view, copied(closed.state), following)
    changes = changes_of_shares([each for each in decided(view.book, day) if each.date <= through])
    coming = sorted(pro_formas(view, copied(closed.state), changes), key=lambda row: row[0])
    found = {
        "closing-levels": _table(ClosingLevel, _closing_levels(view, closed)),
        "closing-members": _widened("index", Member, _closing_members(view, closed), "turnover"),
        "opening-levels": _table(OpeningLevel, _opening_levels(opened, closed)),
        "opening-members": _widened(
            "index", OpeningMember, _opening_members(opened), "previous_price", "previous_shares", "change"
        ),
        "pro-formas": _widened("index", ProFormaMember, coming),
        "coming-actions": _table(ExpectedEffect, expected_effects(view, copied(closed.state), through)),
        "contract-notices": _widened("underlying", NoticeLine, notices(view, day, through)),
        "restated": _table(RestatedLevel, restated_levels(view, day)),
    }
    return DaySet(day, following, found, list(dict.fromkeys(view.notes)))


def _table(row_type: Any, rows: Iterable[object]) -> Table:
    columns = [field.name for field in fields(row_type)]
    return Table(columns, list(map(attrgetter(*columns), rows)))


def _widened(first: str, row_type: Any, rows: Iterable[Cells], *more: str) -> Table:
    """Each of `rows` is the first cell, a row of that type, and the cells for `more`."""
    columns = [field.name for field in fields(row_type)]
    cells = attrgetter(*columns)
    return Table([first, *columns, *more], [(head, *cells(row), *rest) for head, row, *rest in rows])


def _closing_levels(view: View, day: ClosedDay) -> Iterator[ClosingLevel]:
    stored = view.rows(tables.levels, tables.levels.c.date == day.date)
    for row in sorted(stored, key=attrgetter("index_code")):
        code, valuation = row.index_code, day.valuations[row.index_code]
        for variant in VARIANTS:
            if (cell := getattr(row, variant)) is not None:
                level, points = Decimal(cell), {"gross": row.xd, "net": row.xd_net}.get(variant)
                yield ClosingLevel(
                    day.date,
                    code,
                    day.indices[code].index.definition.name,
                    variant,
                    level,
                    published(level),
                    tidy(valuation.value),
                    tidy(valuation.value / valuation.levels[variant])
                    if level and variant != "fixing"
                    else None,
                    points and Decimal(points),
                )


def _closing_members(view: View, day: ClosedDay) -> Iterator[Cells]:
    quotes = view.prices.on(day.date).by_security()
    for code in sorted(day.valuations):
        held = {view.book.ticker(s, day.date): s for s in day.indices[code].state.basket.shares}
        for member in composition(view, code, day.date):
            quote = quotes.get(held[member.ticker])
            yield code, member, quote and quote.turnover


def _opening_levels(opened: Opened, closed: ClosedDay) -> Iterator[OpeningLevel]:
    for code, index in sorted(opened.day.indices.items()):
        before = closed.valuations[code].levels if code in closed.valuations else {}
        for each in start_levels(index, opened.day):
            previous = tidy(before[each.variant]) if each.variant in before else None
            about = opened.day.date, code, index.index.definition.name, each.variant, previous
            yield OpeningLevel(*about, each.level, each.market_value, each.divisor, each.points)


def _opening_members(opened: Opened) -> Iterator[Cells]:
    for code in sorted(opened.day.indices):
        held, previous = opened.held.get(code, {}), opened.day.opening.previous
        for member, start in opened.members(code):
            price = previous.get(start.security)
            yield code, member, price and tidy(price), tidy(held.get(start.security, ZERO)), start.change

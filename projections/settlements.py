"""The amounts that have moved, as rows. Each `AmountsSettled` replaces those of its series and day."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

import sqlalchemy as sa

from domain.book import Book
from domain.derivative_series.payments import Amount, AmountsSettled
from domain.derivative_series.steps import round_price
from domain.values import SeriesId, figure
from projections.bitemporal import Row
from projections.known_at import LATEST
from projections.log import PAGE
from projections.tables import settlements

_NUMBERS = ("contract_size", "contracts", "price", "cash", "shares", "payment")
_OWN = tuple(column for column in settlements.values if column != "series")


def publish_amounts(
    connection: sa.Connection, events: Mapping[SeriesId, list[AmountsSettled]], book: Book, position: int
) -> None:
    for series, settled in events.items():
        by_day = {event.day: event for event in settled}
        name, days = book.derivatives.series[series].name, sorted(by_day)
        for start in range(0, len(days), PAGE):
            some = days[start : start + PAGE]
            rows = [_row(series, day, name, each) for day in some for each in by_day[day].amounts]
            within = (settlements.c.series_id == series) & settlements.c.date.in_(some)
            settlements.replace(connection, rows, within, position)


def _row(series: SeriesId, day: date, name: str, amount: Amount) -> Row:
    cells = (getattr(amount, column) for column in _OWN)
    return series, day, *amount.key, name, *(figure(c) if isinstance(c, Decimal) else c for c in cells)


def amount_of(row: sa.Row[Any]) -> Amount:
    cells = {column: getattr(row, column) for column in ("account", "entry", *_OWN)}
    cells |= {column: Decimal(cells[column]) for column in _NUMBERS if cells[column]}
    cells |= {column: round_price(cells[column]) for column in ("cash", "payment") if getattr(row, column)}
    return Amount(**cells)


def paid_in(connection: sa.Connection, series: SeriesId) -> dict[date, tuple[Amount, ...]]:
    """As the last command left them."""
    by_day = defaultdict[date, list[Amount]](list)
    for row in connection.execute(settlements.select(LATEST, settlements.c.series_id == series)):
        by_day[row.date].append(amount_of(row))
    return {day: tuple(found) for day, found in sorted(by_day.items())}

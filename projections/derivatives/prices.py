"""The prices that the rules on derivatives ask for, each day read once."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

import sqlalchemy as sa
from msgspec.structs import replace

from domain.calculation.state import Variant
from domain.calculation.step import ClosedDay
from domain.derivatives.market import IndexClose, SeriesQuote
from domain.derivatives.prices import SeriesPricesRecorded
from domain.derivatives.terms import SeriesId
from domain.events import SecurityId
from domain.numbers import published
from domain.trading_day import Quote
from projections import tables
from projections.log import Log
from projections.prices import PriceHistory
from projections.replay import LATEST

DAYS_KEPT = 300


class RecordedPrices:
    def __init__(self, connection: sa.Connection, history: PriceHistory, position: int = LATEST) -> None:
        self._connection, self._position = connection, position
        self._quotes = lru_cache(DAYS_KEPT)(lambda day: history.on(day).by_security())
        self._series_quotes = lru_cache(DAYS_KEPT)(self._read_series_quotes)
        self._indices: dict[date, dict[str, IndexClose]] = {}

    def observe(self, day: ClosedDay) -> None:
        """A command's own levels are not in the tables until it ends."""
        self._indices[day.date] = {
            code: _index_close(*(valuation.levels.get(variant) for variant in _variants(day, code)))
            for code, valuation in day.valuations.items()
        }

    def quote(self, security: SecurityId, day: date) -> Quote:
        return self._quotes(day).get(security, Quote())

    def index(self, code: str, day: date) -> IndexClose:
        if day not in self._indices:
            rows = self._connection.execute(tables.levels.select(self._position, tables.levels.c.date == day))
            self._indices[day] = {
                row.index_code: _index_close(row.gross or row.price or row.net, row.fixing) for row in rows
            }
        return self._indices[day].get(code, IndexClose())

    def series_quotes(self, day: date) -> dict[SeriesId, SeriesQuote]:
        return self._series_quotes(day)

    def _read_series_quotes(self, day: date) -> dict[SeriesId, SeriesQuote]:
        c = tables.event_index.c
        query = sa.select(c.position).where(c.topic == SeriesPricesRecorded.topic, c.effective_on == day)
        positions = sorted(at for at in self._connection.scalars(query) if at <= self._position)
        quotes: dict[SeriesId, SeriesQuote] = {}
        for each in Log(self._connection).at(positions):
            assert isinstance(each.event, SeriesPricesRecorded)
            for series, quote in each.event.quotes.items():
                quotes[series] = replace(quotes[series], **quote.given()) if series in quotes else quote
        return quotes


def _index_close(*levels: Decimal | str | None) -> IndexClose:
    """Contracts settle on the figures as they are published."""
    return IndexClose(*(published(Decimal(level)) if level else None for level in levels))


def _variants(day: ClosedDay, code: str) -> tuple[Variant, Variant]:
    offered = day.indices[code].rules.variants
    return "gross" if "gross" in offered else "price" if "price" in offered else "net", "fixing"

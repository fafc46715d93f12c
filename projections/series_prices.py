"""The prices that the rules on derivatives ask for, each day read once."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import lru_cache

import sqlalchemy as sa
from msgspec.structs import replace

from domain.calculation.days import ClosedDay
from domain.contracts.facts import IndexClose
from domain.trading_day.quotes import Quote
from domain.trading_day.series_prices import SeriesPricesRecorded, SeriesPricesWithdrawn, SeriesQuote
from domain.values import VARIANTS, SecurityId, SeriesId, Source, published
from projections import tables
from projections.known_at import LATEST
from projections.log import Log
from projections.positions import positions_of
from projections.prices import PriceHistory

DAYS_KEPT = 300


class RecordedPrices:
    def __init__(self, connection: sa.Connection, history: PriceHistory, position: int = LATEST) -> None:
        self._connection, self._position = connection, position
        self._quotes = lru_cache(DAYS_KEPT)(lambda day: history.on(day).by_security())
        self._series_quotes = lru_cache(DAYS_KEPT)(self._read_series_quotes)
        self.priced_by = lru_cache(DAYS_KEPT)(self._read_rows)
        self._indices: dict[date, dict[str, IndexClose]] = {}

    def observe(self, day: ClosedDay, codes: Iterable[str]) -> None:
        """A command's own levels are not in the tables until it ends. Only `codes` may then be asked for."""
        closes = self._indices[day.date] = {}
        for code in (code for code in codes if code in day.valuations):
            offered = {each: day.valuations[code].levels[each] for each in day.indices[code].rules.variants}
            closes[code] = _index_close(*map(offered.get, VARIANTS))

    def quote(self, security: SecurityId, day: date) -> Quote:
        return self._quotes(day).get(security) or Quote()

    def index(self, code: str, day: date) -> IndexClose:
        if day not in self._indices:
            rows = self._connection.execute(tables.levels.select(self._position, tables.levels.c.date == day))
            self._indices[day] = {
                row.index_code: _index_close(row.gross, row.price, row.net, row.fixing) for row in rows
            }
        return self._indices[day].get(code, IndexClose())

    def series_quotes(self, day: date) -> dict[SeriesId, SeriesQuote]:
        return self._series_quotes(day)

    def _read_series_quotes(self, day: date) -> dict[SeriesId, SeriesQuote]:
        quotes: dict[SeriesId, SeriesQuote] = {}
        for event, _ in self._series_events(day):
            for series, quote in event.quotes.items():
                gone = isinstance(event, SeriesPricesWithdrawn)
                cells = dict.fromkeys(quote.given()) if gone else quote.given()
                quotes[series] = replace(quotes[series], **cells) if series in quotes else quote
                if gone and not quotes[series].given():
                    del quotes[series]
        return quotes

    def _read_rows(self, day: date) -> dict[tuple[str, int | None], SeriesId]:
        """The series that each recorded row was for, by the hash of its file and its number."""
        found = self._series_events(day)
        return {
            (file.sha256, row): series for event, file in found if file for series, row in event.rows.items()
        }

    def _series_events(self, day: date) -> Iterator[tuple[SeriesPricesRecorded, Source | None]]:
        c = tables.event_index.c
        where = c.topic.in_([SeriesPricesRecorded.topic, SeriesPricesWithdrawn.topic]), c.effective_on == day
        for each in Log(self._connection).at(positions_of(self._connection, self._position, *where)):
            assert isinstance(each.event, SeriesPricesRecorded)
            yield each.event, each.envelope.source


def _index_close(*levels: Decimal | str | None) -> IndexClose:
    """Contracts settle on the figures as they are published."""
    gross, price, net, fixing = (published(Decimal(level)) if level else None for level in levels)
    return IndexClose(gross or price or net, fixing)

"""The closing prices of the series themselves. Futures are marked by them, and volatilities implied."""

from decimal import Decimal
from typing import ClassVar

from domain.trading_day.events import TradingDayEvent
from domain.values import Record, SeriesId


class SeriesQuote(Record, frozen=True):
    """One series' prices at a day's close. `fixing` is a future's daily fixing, as the exchange set it."""

    bid: Decimal | None = None
    ask: Decimal | None = None
    last: Decimal | None = None
    fixing: Decimal | None = None

    def mid(self) -> Decimal | None:
        return (self.bid + self.ask) / 2 if self.bid and self.ask else None


class SeriesPricesRecorded(TradingDayEvent, frozen=True):
    """One file's rows for one day. A later row for the same series replaces the cells that it has."""

    topic: ClassVar[str] = "SeriesPricesRecorded"
    bulky: ClassVar[bool] = True
    quotes: dict[SeriesId, SeriesQuote]
    rows: dict[SeriesId, int] = {}  # noqa: RUF012 - msgspec copies an empty default


class SeriesPricesWithdrawn(SeriesPricesRecorded, frozen=True):
    """The cells that it has are empty again."""

    topic: ClassVar[str] = "SeriesPricesWithdrawn"

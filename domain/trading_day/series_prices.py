"""The closing prices of the series themselves. Futures are marked by them, and volatilities implied."""

from datetime import date
from decimal import Decimal
from typing import ClassVar

from domain.values.events import Event, Record, SeriesId


class SeriesQuote(Record, frozen=True):
    """One series' prices at a day's close. `fixing` is a future's daily fixing, as the exchange set it."""

    bid: Decimal | None = None
    ask: Decimal | None = None
    last: Decimal | None = None
    fixing: Decimal | None = None

    def mid(self) -> Decimal | None:
        return (self.bid + self.ask) / 2 if self.bid and self.ask else None


class SeriesPricesRecorded(Event, frozen=True):
    """One file's rows for one day. A later row for the same series replaces the cells that it has."""

    topic: ClassVar[str] = "SeriesPricesRecorded"
    aggregate: ClassVar[str] = "TradingDay"
    bulky: ClassVar[bool] = True
    day: date
    quotes: dict[SeriesId, SeriesQuote]
    rows: dict[SeriesId, int] = {}  # noqa: RUF012 - msgspec copies an empty default

    def key(self) -> str:
        return self.day.isoformat()

    def effective(self) -> date:
        return self.day

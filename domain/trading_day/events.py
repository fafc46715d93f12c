"""What happens on a date: prices and rates are recorded, the calendar changes, and the day is closed."""

from __future__ import annotations

import calendar as weekdays
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar

from domain.calculation.state import Variant
from domain.trading_day.quotes import Quotes
from domain.values.events import Event, SecurityId, Source

if TYPE_CHECKING:
    from domain.book import Book


class TradingDayEvent(Event, frozen=True):
    aggregate: ClassVar[str] = "TradingDay"
    day: date

    def key(self) -> str:
        return self.day.isoformat()

    def effective(self) -> date:
        return self.day


class PricesRecorded(Event, frozen=True):
    """Rows that the day did not have, or that fill cells which were empty."""

    topic: ClassVar[str] = "PricesRecorded"
    aggregate: ClassVar[str] = "TradingDay"
    bulky: ClassVar[bool] = True
    quotes: Quotes
    files: tuple[Source, ...] = ()
    rows: tuple[int, ...] = ()
    file_of_row: tuple[int, ...] = ()
    """Which of `files` each row is from. Empty when there is only one."""

    def key(self) -> str:
        return self.quotes.day.isoformat()

    def effective(self) -> date:
        return self.quotes.day

    def source_of(self, security: SecurityId) -> Source | None:
        if not self.files:
            return None
        at = self.quotes.securities.index(security)
        file = self.files[self.file_of_row[at] if self.file_of_row else 0]
        return Source(file.file, file.sha256, self.rows[at])

    @classmethod
    def glance(cls, book: Book, effective_on: date) -> None:
        book.note_prices(effective_on)

    def apply(self, book: Book, source: Source | None) -> None:
        self.glance(book, self.quotes.day)
        if book.is_closed(self.quotes.day):
            book.changes.securities.update(self.quotes.securities)

    def sentence(self, book: Book) -> str:
        return f"Prices are recorded for {self._whom(book)}."

    def _whom(self, book: Book) -> str:
        securities = self.quotes.securities
        if len(securities) > 5:
            return f"{len(securities)} securities"
        return ", ".join(book.ticker(security, self.quotes.day) for security in securities)


class PricesCorrected(PricesRecorded, frozen=True):
    """Rows that replace recorded ones."""

    topic: ClassVar[str] = "PricesCorrected"
    bulky: ClassVar[bool] = False

    def securities(self) -> Iterable[SecurityId]:
        return self.quotes.securities

    def sentence(self, book: Book) -> str:
        return f"Prices are corrected for {self._whom(book)}."


class DayClosed(TradingDayEvent, frozen=True):
    """The levels as they were first published, so that no later code can change them unnoticed."""

    topic: ClassVar[str] = "DayClosed"
    bulky: ClassVar[bool] = True
    levels: dict[str, dict[Variant, Decimal]]

    @classmethod
    def glance(cls, book: Book, effective_on: date) -> None:
        book.note_close(effective_on)

    def apply(self, book: Book, source: Source | None) -> None:
        self.glance(book, self.day)

    def sentence(self, book: Book) -> str:
        shown = [f"{code} {next(iter(levels.values()))}" for code, levels in list(self.levels.items())[:3]]
        more = f" and {len(self.levels) - 3} more" if len(self.levels) > 3 else ""
        return f"The day is closed{': ' if shown else ''}{', '.join(shown)}{more}."


class RateRecorded(TradingDayEvent, frozen=True):
    """NOK for one unit. A second event for the same currency corrects the first."""

    topic: ClassVar[str] = "RateRecorded"
    currency: str
    rate: Decimal

    def apply(self, book: Book, source: Source | None) -> None:
        book.rates[self.currency, self.day] = self.rate
        book.changes.restate(self.day)

    def sentence(self, book: Book) -> str:
        return f"One {self.currency} is NOK {self.rate:f}."


class ClosureRecorded(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ClosureRecorded"
    cause: str

    def apply(self, book: Book, source: Source | None) -> None:
        book.calendar.closures[self.day] = self.cause

    def sentence(self, book: Book) -> str:
        return f"The exchange is closed: {self.cause}."


class ClosureCancelled(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ClosureCancelled"

    def apply(self, book: Book, source: Source | None) -> None:
        del book.calendar.closures[self.day]

    def sentence(self, book: Book) -> str:
        return "The closure is cancelled: the exchange is open."


class ExpiryWeekdaySet(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ExpiryWeekdaySet"
    weekday: int

    def apply(self, book: Book, source: Source | None) -> None:
        book.calendar.expiry_weekdays[self.day] = self.weekday

    def sentence(self, book: Book) -> str:
        return f"From now on, derivatives expire on the third {weekdays.day_name[self.weekday]} of the month."


PRICE_TOPICS = (PricesRecorded.topic, PricesCorrected.topic)

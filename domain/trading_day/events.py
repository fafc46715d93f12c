"""What happens on a date: prices and rates are recorded, the calendar changes, and the day is closed."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import ClassVar

from domain.trading_day.quotes import Quotes
from domain.values import Event, SecurityId, Source, Variant
from domain.values.finding import Finding


class TradingDayEvent(Event, frozen=True):
    aggregate: ClassVar[str] = "TradingDay"
    dated_by: ClassVar[str] = "day"
    keyed_by: ClassVar[str] = "day"
    day: date


class PricesRecorded(Event, frozen=True):
    """Rows that the day did not have, or that fill cells which were empty."""

    topic: ClassVar[str] = "PricesRecorded"
    dated_by: ClassVar[str] = "quotes.day"
    keyed_by: ClassVar[str] = "quotes.day"
    aggregate: ClassVar[str] = "TradingDay"
    bulky: ClassVar[bool] = True
    quotes: Quotes
    files: tuple[Source, ...] = ()
    rows: tuple[int, ...] = ()
    file_of_row: tuple[int, ...] = ()
    """Which of `files` each row is from. Empty when there is only one."""

    def source_of(self, security: SecurityId) -> Source | None:
        if not self.files:
            return None
        at = self.quotes.securities.index(security)
        file = self.files[self.file_of_row[at] if self.file_of_row else 0]
        return Source(file.file, file.sha256, self.rows[at])

    @classmethod
    def outline(cls, effective_on: date) -> Event:
        return cls(Quotes(effective_on))


class PricesCorrected(PricesRecorded, frozen=True):
    """Rows that replace recorded ones."""

    topic: ClassVar[str] = "PricesCorrected"
    bulky: ClassVar[bool] = False

    def securities(self) -> Iterable[SecurityId]:
        return self.quotes.securities


class PricesWithdrawn(TradingDayEvent, frozen=True):
    """Whole rows, which then count as never given."""

    topic: ClassVar[str] = "PricesWithdrawn"
    rows_of: tuple[SecurityId, ...]

    def securities(self) -> Iterable[SecurityId]:
        return self.rows_of


class AllPricesWithdrawn(PricesWithdrawn, frozen=True):
    """The last rows of a day, which then has no prices."""

    topic: ClassVar[str] = "AllPricesWithdrawn"
    next_priced: date | None = None
    """If this was the ledger's first day, the next that has prices, where it now starts."""


class DayClosed(TradingDayEvent, frozen=True):
    """The levels as they were first published, so that no later code can change them unnoticed."""

    topic: ClassVar[str] = "DayClosed"
    bulky: ClassVar[bool] = True
    levels: dict[str, dict[Variant, Decimal]]
    findings: tuple[Finding, ...] = ()
    """The serious findings that nobody had accepted, and that it was published over."""

    @classmethod
    def outline(cls, effective_on: date) -> Event:
        return cls(effective_on, {})


class CloseWithdrawn(TradingDayEvent, frozen=True):
    """This day and all later ones are no longer closed, and have no figures."""

    topic: ClassVar[str] = "CloseWithdrawn"
    last_closed: date | None = None


class RateRecorded(TradingDayEvent, frozen=True):
    """The ledger's currency for one unit. A second event for the same currency corrects the first."""

    topic: ClassVar[str] = "RateRecorded"
    currency: str
    rate: Decimal


class RateWithdrawn(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "RateWithdrawn"
    currency: str


class ClosureRecorded(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ClosureRecorded"
    cause: str


class ClosureCancelled(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ClosureCancelled"


class DayOpened(TradingDayEvent, frozen=True):
    """A trading day on what would be none, such as a Saturday. It replaces a closure of that day."""

    topic: ClassVar[str] = "DayOpened"
    name: str = ""


class OpeningWithdrawn(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "OpeningWithdrawn"


class ExpiryWeekdayWithdrawn(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ExpiryWeekdayWithdrawn"


class ExpiryWeekdaySet(TradingDayEvent, frozen=True):
    topic: ClassVar[str] = "ExpiryWeekdaySet"
    weekday: int


PRICE_TOPICS = (PricesRecorded.topic, PricesCorrected.topic, PricesWithdrawn.topic, AllPricesWithdrawn.topic)


def securities_in(event: Event) -> Iterable[SecurityId]:
    """Also those of a day's prices, which are too many for the index of events and so name none."""
    return event.quotes.securities if isinstance(event, PricesRecorded) else event.securities()

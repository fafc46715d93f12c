"""The ledger's market: its settings, and the trading days that are recorded for an exchange."""

from calendar import SATURDAY, day_name
from datetime import date
from typing import ClassVar

from domain.values import OSLO, Aggregate, Event, Exchange, Refusal, Source

NOTICE_DAYS = 120
"""A review is dated up to four months ahead of its cut-off, and needs the days until then."""


class ExchangeEvent(Event, frozen=True, kw_only=True):
    aggregate: ClassVar[str] = "Exchange"

    def key(self) -> str:
        return "market"


class MarketSet(ExchangeEvent, frozen=True, kw_only=True):
    """It holds for all the ledger's days. Its date is the one on which it was recorded."""

    topic: ClassVar[str] = "MarketSet"
    effective_on: date
    market: Exchange


class TradingDaysRecorded(ExchangeEvent, frozen=True, kw_only=True):
    """An exchange trades on the weekdays from `first` through `last`, but for these exceptions."""

    topic: ClassVar[str] = "TradingDaysRecorded"
    dated_by: ClassVar[str] = "first"
    calendar: str
    first: date
    last: date
    closed: dict[date, str]
    opened: tuple[date, ...] = ()
    origin: str
    """The library and release that the days were taken from."""


class Venue(Aggregate):
    """Its days are recorded and never looked up again: a library changes past days between releases."""

    def __init__(self) -> None:
        self.exchange = OSLO
        self.is_set = False
        self.span: tuple[date, date] | None = None
        self._closed: dict[date, str] = {}
        self._opened: set[date] = set()

    def apply(self, event: Event, source: Source | None = None) -> None:
        match event:
            case MarketSet():
                if event.market.calendar != self.exchange.calendar:
                    self.span, self._closed, self._opened = None, {}, set()
                self.exchange, self.is_set = event.market, True
            case TradingDaysRecorded():
                first, last = self.span or (event.first, event.last)
                self.span = min(first, event.first), max(last, event.last)
                self._closed |= event.closed
                self._opened.update(event.opened)

    def why_closed(self, day: date) -> str | None:
        """For any calendar but Oslo's."""
        if day.weekday() >= SATURDAY:
            return None if day in self._opened else f"a {day_name[day.weekday()]}"
        return self._closed.get(day)

    def set_market(self, market: Exchange, today: date, in_use: bool) -> MarketSet:
        for setting in ("calendar", "currency") if in_use else ():
            if (new := getattr(market, setting)) != (old := getattr(self.exchange, setting)):
                raise Refusal(
                    f'{setting} "{new}" comes too late: what this ledger has recorded rests on the {setting} '
                    f"{old}. Start another ledger, with --db, and run `indexledger init` on it first."
                )
        return MarketSet(effective_on=today, market=market)

    def unknown(self, day: date) -> str | None:
        """Why the day cannot be closed, if it is outside the recorded ones."""
        if not self.span or self.span[0] <= day <= self.span[1]:
            return None
        return (
            f"The trading days of {self.exchange.calendar} are recorded from {self.span[0]} through "
            f"{self.span[1]}, so {day} may be a holiday. Record more with `indexledger extend-calendar "
            f"--{'from' if day < self.span[0] else 'through'} {day}`."
        )

    def notice(self, day: date) -> str | None:
        """What to say on `day`, if the recorded days are about to run out."""
        if not self.span or (self.span[1] - day).days > NOTICE_DAYS:
            return None
        return (
            f"The recorded trading days of {self.exchange.calendar} end on {self.span[1]}, and no later day "
            "can be closed. Record more with `indexledger extend-calendar`."
        )

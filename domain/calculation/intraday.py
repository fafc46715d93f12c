"""From the tape to the day's prices so far (IM 3.3, 3.7), and from those to indicative levels (IM 3.1)."""

from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal

from domain.calculation.days import OpenDay
from domain.calculation.prices import price_day
from domain.trading_day.quotes import Quote, Quotes
from domain.trading_day.tape import Message
from domain.values import ZERO, PublishedLevels, Refusal, SecurityId, tidy

INTERVAL = 15
"""CI 2.3: seconds between levels."""
LAST_SECOND = 24 * 60 * 60 - 1


def next_mark(moment: time) -> time:
    """The first time after `moment` at which levels are due."""
    seconds = moment.hour * 3600 + moment.minute * 60 + moment.second
    minutes, second = divmod(min(seconds - seconds % INTERVAL + INTERVAL, LAST_SECOND), 60)
    return time(*divmod(minutes, 60), second) if seconds < LAST_SECOND else time.max


@dataclass(slots=True)
class Totals:
    volume: Decimal = ZERO
    value: Decimal = ZERO


class SecurityTape:
    """One security's day so far."""

    __slots__ = ("ask", "bid", "cancelled", "matched", "official", "traded", "unofficial")

    def __init__(self) -> None:
        self.bid: Decimal | None = None
        self.ask: Decimal | None = None
        self.official: dict[str | int, Message] = {}
        """The trades that stand, the latest last. One with no id goes by its number on the tape."""
        self.unofficial: set[str] = set()
        self.cancelled: set[str] = set()
        self.traded, self.matched = Totals(), Totals()
        """Of the official trades, and of those among them that were matched automatically."""

    def trade(self, message: Message, number: int) -> None:
        id = message.id
        if id and (id in self.official or id in self.unofficial or id in self.cancelled):
            raise Refusal(f'id "{id}" is that of an earlier trade. Give each trade an id of its own.')
        if message.official:
            self.official[id or number] = message
            self._count(message, message.volume or ZERO)
        elif id:
            self.unofficial.add(id)

    def cancel(self, id: str) -> None:
        """A.2.3.3(5), A.2.3.5(1): it is as if the trade had never been."""
        if trade := self.official.pop(id, None):
            self._count(trade, -(trade.volume or ZERO))
        elif id in self.unofficial:
            self.unofficial.remove(id)
        else:
            why = "is already cancelled" if id in self.cancelled else "is no trade on this day's tape"
            raise Refusal(f'id "{id}" {why}. Check the id and the security.')
        self.cancelled.add(id)

    def _count(self, trade: Message, volume: Decimal) -> None:
        value = volume * (trade.price or ZERO)
        for totals in (self.traded, self.matched) if trade.automatic else (self.traded,):
            totals.volume += volume
            totals.value += value

    def quote(self) -> Quote:
        if not self.official:
            return Quote(None, self.bid, self.ask)
        last, traded, matched = next(reversed(self.official.values())).price, self.traded, self.matched
        vwap = tidy(matched.value / matched.volume) if matched.volume else None  # IM 3.7
        return Quote(last, self.bid, self.ask, vwap, traded.volume, traded.value, Decimal(len(self.official)))


class Session:
    """What a day's tape has said so far."""

    def __init__(self, day: date) -> None:
        self.day, self.count, self.time = day, 0, time.min
        self._trading: dict[SecurityId, SecurityTape] = {}
        self._quotes: dict[SecurityId, Quote] = {}
        self._moved: dict[SecurityId, SecurityTape] = {}

    def take(self, message: Message) -> None:
        """Refuses only what the tape so far contradicts, and then changes no figure."""
        if message.time < self.time:
            raise Refusal(
                f'time "{message.time}" is before that of an earlier message, {self.time}. '
                "A tape runs forward: sort it, and stamp a late report with the time that it came."
            )
        if security := message.security:
            trading = self._trading.get(security) or self._trading.setdefault(security, SecurityTape())
            if message.type == "quote":
                trading.bid, trading.ask = message.bid, message.ask
            elif message.type == "trade":
                trading.trade(message, self.count)
            else:
                trading.cancel(message.id or "")
            self._moved[security] = trading
        self.count += 1
        self.time = message.time

    def quotes(self) -> dict[SecurityId, Quote]:
        """The day's prices, were it to end now. Turnover is still in the currency of the quote."""
        self._quotes.update((security, trading.quote()) for security, trading in self._moved.items())
        self._moved.clear()
        return self._quotes


def indicative_levels(day: OpenDay, quotes: dict[SecurityId, Quote]) -> PublishedLevels:
    """The close's own calculation. A day that could not close on its facts has no levels."""
    if day.opening.faults:
        return {}
    prices = price_day(day.opening, Quotes.of(day.date, quotes))
    if day.opening.faults:
        return {}
    return day.published_levels(day.value(prices))

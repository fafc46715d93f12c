"""The recorded prices of any day, read from the log when they are needed."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby

import sqlalchemy as sa

from domain.envelope import Recorded
from domain.trading_day.events import PRICE_TOPICS, AllPricesWithdrawn, PricesRecorded, PricesWithdrawn
from domain.trading_day.quotes import Activity, Prices, Quote, Quotes
from domain.values import SecurityId
from projections.log import Log
from projections.stored_prices import StoredPrices
from projections.tables import event_index

_KEPT = timedelta(days=400)


class PriceHistory:
    def __init__(self, connection: sa.Connection, log: Log, position: int | None = None) -> None:
        self._connection, self._log, self._position = connection, log, position
        self._activity: dict[date, Activity] = {}
        self._last_asked: tuple[date, list[Recorded]] | None = None

    def _index(self, first: date, last: date) -> list[tuple[date, int]]:
        """The events that make up each day's prices. Those before a withdrawal of all its rows do not."""
        c = event_index.c
        query = sa.select(c.effective_on, c.position, c.topic).where(
            c.topic.in_(PRICE_TOPICS), c.effective_on.between(first, last)
        )
        found = self._connection.execute(query).tuples()
        known = sorted(tuple(row) for row in found if self._position is None or row[1] <= self._position)
        emptied = {day: at for day, at, topic in known if topic == AllPricesWithdrawn.topic}
        return [(day, at) for day, at, _ in known if at > emptied.get(day, 0)]

    def days(self, first: date = date.min, last: date = date.max) -> list[date]:
        return list(dict.fromkeys(day for day, _ in self._index(first, last)))

    def events(self, first: date, last: date) -> Iterator[Recorded]:
        return self._log.at([position for _, position in self._index(first, last)])

    def _of_day(self, day: date) -> list[Recorded]:
        """At a fixed position they cannot change, so the last day's are kept, and decoded only once."""
        if self._position is None or not self._last_asked or self._last_asked[0] != day:
            self._last_asked = day, list(self.events(day, day))
        return self._last_asked[1]

    def sources(self, day: date) -> dict[SecurityId, Recorded]:
        """The event that gave each of a day's rows as it now stands."""
        found: dict[SecurityId, Recorded] = {}
        for each in self._of_day(day):
            if isinstance(each.event, PricesRecorded):
                found |= dict.fromkeys(each.event.quotes.securities, each)
            else:
                found = {s: given for s, given in found.items() if s not in each.event.securities()}
        return found

    def quotes(self, first: date, last: date) -> Iterator[Quotes]:
        """Each day that has prices, with its late rows and corrections in place."""
        return map(_merged, _by_day(self.events(first, last)))

    def on(self, day: date) -> Quotes:
        return _merged(events) if (events := self._of_day(day)) else Quotes(day)

    def for_calculation(
        self, first: date, last: date, keep_activity: bool = False, vwaps: bool = True
    ) -> Iterator[Prices]:
        """The same days as `quotes`, in a third of the time.

        `keep_activity` saves reviews reading them again. Without `vwaps`, only a fixing would be wrong.
        """
        for events in _by_day(self.events(first, last)):
            if len(events) > 1:
                yield _merged(events)
                continue
            stored = StoredPrices(events[0])
            prices = stored.prices(vwaps)
            if keep_activity and self._activity:  # Until a review has asked for any, none may.
                self._keep(stored.activity(prices.last))
            yield prices

    def _keep(self, activity: Activity) -> None:
        self._activity[activity.day] = activity
        while (oldest := next(iter(self._activity))) < activity.day - _KEPT:
            del self._activity[oldest]

    def activity(self, first: date, last: date) -> Sequence[Activity]:
        """Reviews read the same months many times over, so about a year of them is kept."""
        index = self._index(first, last)
        kept = {day: each for day, each in self._activity.items() if day >= min(first, last - _KEPT)}
        for events in _by_day(self._log.at([position for day, position in index if day not in kept])):
            activity = _activity(events)
            kept[activity.day] = activity
        self._activity = kept
        return [kept[day] for day in dict.fromkeys(day for day, _ in index)]


def _by_day(recorded: Iterable[Recorded]) -> Iterator[list[Recorded]]:
    return (list(events) for _, events in groupby(recorded, lambda each: each.envelope.effective_on))


def _merged(events: list[Recorded]) -> Quotes:
    if len(events) == 1 and isinstance(only := events[0].event, PricesRecorded):
        return only.quotes
    rows: dict[SecurityId, Quote] = {}
    for event in (each.event for each in events):
        if isinstance(event, PricesRecorded):
            rows |= event.quotes.by_security()
        elif isinstance(event, PricesWithdrawn):
            for security in event.rows_of:
                del rows[security]
    return Quotes.of(events[0].envelope.effective_on, rows)


def _activity(events: list[Recorded]) -> Activity:
    return Activity.of(_merged(events)) if len(events) > 1 else StoredPrices(events[0]).activity()

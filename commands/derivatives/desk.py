"""After every command, the decisions on each series that it may have touched are held against the facts."""

from collections import deque
from datetime import date

from commands.deciding import keep_open
from commands.derivatives.standing import StandingVwaps
from commands.work import Work
from domain.calculation.step import ClosedDay
from domain.derivatives.life import Life
from domain.derivatives.market import Market
from domain.derivatives.series import DerivativeSeries
from domain.derivatives.terms import SeriesId, Underlying
from domain.open_items import OpenItem
from projections.derivatives.prices import RecordedPrices


class Desk:
    def __init__(self, work: Work) -> None:
        self._work, self._book, self._register = work, work.book, work.book.derivatives
        self._prices = RecordedPrices(work.projector.connection, work.prices)
        self._market = Market(work.book, self._prices)
        self._standing = StandingVwaps(work, self._market)
        self._items: list[OpenItem] = []
        self._origins: set[str] = set()

    def observe(self, day: ClosedDay) -> None:
        self._prices.observe(day)

    def decide(self, since: date | None) -> None:
        """`since` is the first day that the command has closed or changed a fact of, if any."""
        last = self._book.last_closed
        if last is None or not self._register.series:
            return
        touched = set(self._book.changes.series)
        waiting = deque(sorted(touched | self._affected(since, last)))
        while waiting:
            self._review(self._register.series[waiting.popleft()], last)
        keep_open(self._work, self._items, lambda item: item.origin in self._origins)

    def _affected(self, since: date | None, last: date) -> set[SeriesId]:
        """Only the series that expire, or whose underlying has an action or a ruling, are looked at."""
        book, register = self._book, self._register
        if since is None:
            return set()
        # Closing a day decides what the next two bring forward, and finishes what the last one began.
        first = date.min if since <= (book.first_day or since) else book.calendar.shift(since, -1)
        horizon = book.calendar.shift(last, 1)
        due = (
            book.actions[each]
            for day, ids in book.actions_on.items()
            if first <= day <= horizon
            for each in ids
        )
        underlyings: set[Underlying | None] = {action.security for action in (*due, *book.changes.actions)}
        found = {each for day, ids in register.by_expiry.items() if first <= day <= horizon for each in ids}
        for ruling in register.rulings.values():
            if first <= ruling.effective_on <= horizon:
                underlyings.add(ruling.underlying)
                found.update([ruling.series] if ruling.series else ())
        for underlying in filter(None, underlyings):
            on_it = register.on(underlying)
            found.update(
                each.id for each in on_it if each.listing.listed_on <= horizon and each.expiry >= first
            )
        return found

    def _review(self, series: DerivativeSeries, last: date) -> None:
        self._origins.add(origin := f"series {series.id}")
        if series.withdrawn:
            return
        self._standing.gather(series)
        life = Life(series.id, series.listing, self._market, self._standing).through(last)
        due = {decision.slot: decision for decision in life.decisions}
        for slot in sorted(series.adjustments.keys() - due.keys()):
            self._work.record(series.adjustments[slot].withdrawal())
        for slot, decision in due.items():
            if series.adjustments.get(slot) != decision:
                self._work.record(decision)
        advice = (
            "Give what is missing, or the exchange's decision: `set-terms`, `end-series`, `close-out` or "
            "`lift-ban`."
        )
        found = [
            (
                each.steps[0].ex_date,
                f"Exercise is banned and the terms are unchanged: {each.problem}. {advice}",
            )
            for each in life.unresolved
        ]
        found += self._standing.differences(life, last)
        self._items += (
            OpenItem(date=day, subject=series.name, message=said, origin=origin) for day, said in found
        )

"""After every command, the decisions on each series that it may have touched are held against the facts."""

from collections.abc import Iterable, Iterator
from datetime import date

from msgspec.structs import replace

from commands.closing.deciding import keep_open
from commands.closing.series.accounts import Accounts
from commands.closing.series.affected import affected_series
from commands.closing.series.concerns import Concern, doubtful_trades, missing_fixings, other_currency
from commands.closing.series.expiries import follow_the_calendar
from commands.closing.series.lister import Lister
from commands.closing.series.settling import settle
from commands.closing.series.standing import StandingVwaps
from commands.unit_of_work import UnitOfWork
from domain.calculation.days import ClosedDay
from domain.contracts.facts import ContractFacts
from domain.contracts.life import Life
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.events import SeriesListed, SeriesListingCancelled
from domain.oversight.open_items import OpenItem
from domain.values import Refusal, SeriesId
from projections.series_prices import RecordedPrices

_LACKING = "Import what is missing, or rule on it with `set-terms`."
_RULE = "Rule on it: `set-terms` or `lift-ban`, or for a share that has left, `end-series` or `close-out`."


class SeriesDecider:
    def __init__(self, work: UnitOfWork) -> None:
        self._work, self._book, self._register = work, work.book, work.book.derivatives
        self._closed_before = work.book.last_closed or date.min
        self._prices = RecordedPrices(work.projector.connection, work.prices)
        self._market = ContractFacts(work.book, self._prices)
        self._standing = StandingVwaps(work, self._market)
        self._accounts = Accounts(work, self._market, self._closed_before)
        self._concerns: dict[SeriesId, list[Concern]] = {}
        underlyings = {*self._register.by_underlying, *self._register.listing_tables}
        self._indices = [each for each in underlyings if isinstance(each, str)]

    def observe(self, day: ClosedDay) -> None:
        if self._indices:
            self._prices.observe(day, self._indices)

    def decide(self, since: date | None) -> None:
        """`since` is the first day that the command has closed or changed a fact of, if any."""
        book, register = self._book, self._register
        follow_the_calendar(self._work)
        if (last := book.last_closed) is None or not (register.series or register.listing_tables):
            return
        self._review(affected_series(book, self._work.changes, since, last), last)
        lister = Lister(self._work, self._market, self._standing, last)
        lister.list_due(since, self._closed_before)
        self._review((), last)
        self._report(since, last)
        if since and since <= self._closed_before:
            lister.report(since)

    def _report(self, since: date | None, last: date) -> None:
        register, items, looked_at = self._register, list[OpenItem](), dict[str, date]()

        def note(series: DerivativeSeries, origin: str, first: date, concerns: Iterable[Concern]) -> None:
            looked_at[origin] = first
            items.extend(
                OpenItem(date=day, subject=series.name, message=said, origin=origin) for day, said in concerns
            )

        for series, concerns in self._concerns.items():
            note(register.series[series], f"series {series}", date.min, concerns)
            looked_at[f"daily fixing {series}"] = date.min
        changed = min([since or date.max, *self._work.changes.series_priced])
        for future in (each for each in register.held() if each.listing.type == "future"):
            first = date.min if future.id in self._concerns else changed
            if first <= min(last, future.expiry):
                missing = missing_fixings(future, self._market, first, last)
                note(future, f"daily fixing {future.id}", first, missing)
        keep_open(self._work, items, lambda item: item.date >= looked_at.get(item.origin, date.max))
        self._accounts.settle(self._concerns, changed)

    def _review(self, affected: Iterable[SeriesId], last: date) -> None:
        """A review can list or withdraw the series that a demerger makes, which is then reviewed in turn."""
        touched = self._work.changes.series
        touched.update(affected)
        while touched:
            in_turn = sorted(touched)
            touched.clear()
            for series in (self._register.series[each] for each in in_turn):
                self._concerns[series.id] = [] if series.withdrawn else list(self._life(series, last))
                if series.adjustments or series.id in self._register.offspring:
                    self._list_offspring(series)

    def _life(self, series: DerivativeSeries, last: date) -> Iterator[Concern]:
        self._standing.gather(series)
        self._accounts.before_adjusting(series)
        life = Life(series.id, series.listing, self._market, self._standing).through(last)
        for event in series.adjust(life.decisions):
            self._work.record(event)
        for each, _, lacks_a_fact in life.waiting.waits:
            advice = _LACKING if lacks_a_fact else _RULE
            said = f"Exercise is banned and the terms are unchanged: {each.problem}. {advice}"
            yield each.steps[0].ex_date, said
        yield from life.waiting.doubts
        yield from other_currency(series, self._book, last)
        yield from self._standing.differences(life, last)
        yield from settle(self._work, series, self._market, last)
        if self._register.trades.get(series.id):
            yield from doubtful_trades(series, self._market, last)

    def _list_offspring(self, parent: DerivativeSeries) -> None:
        """A.2.2.7, alternative 3. A series that is made anew keeps its number, and so its trades."""
        register, steps = self._register, (step for each in parent.history() for step in each.steps)
        due = [replace(step.offspring.listing, parent=parent.id) for step in steps if step.offspring]
        listed = {
            each.listing.listed_on: each for each in register.among(register.offspring.get(parent.id, ()))
        }
        for series in [listed[day] for day in sorted(listed.keys() - {each.listed_on for each in due})]:
            if register.trades.get(series.id):
                raise Refusal(
                    f"This would undo the series {series.name}, which was split from {parent.name} and has "
                    "trades of its own. If those are wrong too, withdraw them first, with `cancel-trade`."
                )
            self._work.record(SeriesListingCancelled(series.id, series.listing.listed_on))
        for listing in due:
            old = listed.get(listing.listed_on)
            listing = register.with_free_mark(listing)
            if not (old and old.listing == listing):
                self._work.record(SeriesListed(old.id if old else register.number_for(listing), listing))
            else:  # It holds what its parent held.
                self._work.changes.series.add(old.id)

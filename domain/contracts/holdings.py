"""What each account holds in one series. It follows from the trades and the adjustments, in date order."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.steps import AdjustmentStep, round_price, round_whole
from domain.derivative_series.trades import Trade
from domain.series_directory import SeriesDirectory
from domain.values import DAY, ZERO, Calendar

DailyFixing = Callable[[DerivativeSeries, date], Decimal | None]


class Lot(NamedTuple):
    since: date
    contracts: Decimal
    price: Decimal
    """The forward price. It is 0 for an option, whose premium is paid and done with."""


class Mark(NamedTuple):
    """A future's settlement of one day. A day with no fixing has no cash: the next fixing covers it."""

    day: date
    account: str
    contracts: Decimal
    cash: Decimal | None


def net(lots: Sequence[Lot]) -> Decimal:
    return sum((lot.contracts for lot in lots), ZERO)


def gain(lots: Sequence[Lot], price: Decimal, size: Decimal) -> Decimal:
    return sum((lot.contracts * size * (price - lot.price) for lot in lots), ZERO)


def multiplied(lots: Sequence[Lot], multiple: Decimal) -> list[Lot]:
    """The account's net number is rounded, so that a flat one stays flat. Its largest lot takes the rest."""
    rounded = [lot._replace(contracts=round_whole(lot.contracts * multiple)) for lot in lots]
    if rest := round_whole(net(lots) * multiple) - net(rounded):
        at = max(range(len(lots)), key=lambda at: (abs(lots[at].contracts), -at))
        rounded[at] = rounded[at]._replace(contracts=rounded[at].contracts + rest)
    return [lot for lot in rounded if lot.contracts]


class Holdings:
    """With `fixing`, futures are marked to market each day, and then carry that price and not their own."""

    def __init__(
        self,
        series: DerivativeSeries,
        register: SeriesDirectory,
        calendar: Calendar,
        fixing: DailyFixing | None = None,
    ) -> None:
        self.series, self.lots = series, defaultdict[str, list[Lot]](list)
        self.marks: list[Mark] = []
        self.overdrawn: list[Trade] = []
        """Exercises of more contracts than the account then held."""
        self._calendar, self._fixing = calendar, fixing
        self._done = date.min
        self._paid: dict[str, Decimal] = {}
        self._trades: defaultdict[date, list[Trade]] = defaultdict(list)
        for trade in sorted(
            register.trades.get(series.id, {}).values(), key=lambda trade: trade.kind != "trade"
        ):
            self._trades[trade.trade_date].append(trade)
        self._steps: defaultdict[date, list[AdjustmentStep]] = defaultdict(list)
        for decision in series.history():
            self._steps[decision.day] += decision.steps
        if parent := series.listing.parent:
            self._inherit(Holdings(register.series[parent], register, calendar, fixing))

    def through(self, last: date) -> "Holdings":
        """It may be called again for a later day."""
        for day in self._days(min(last, self.series.expiry)):
            self._done = day
            for step in self._steps.get(day, ()):
                self._adjust(step)
            for trade in self._trades.get(day, ()):
                self._trade(trade)
            if self._fixing and self.lots and self._calendar.is_open(day):
                self._mark(day, self._fixing(self.series, day))
        return self

    def _days(self, last: date) -> list[date]:
        first = max(self._done + DAY, self.series.listing.listed_on)
        eventful = {day for day in (*self._steps, *self._trades) if first <= day <= last}
        return sorted(eventful.union(self._calendar.days(first, last) if self._fixing else ()))

    def _inherit(self, parent: "Holdings") -> None:
        """A.2.2.7, alternative 3: each contract gives one in the new series, at (X - Xex) * nx."""
        day = self.series.listing.listed_on
        for step in parent._steps.get(day, ()):
            if not (new := step.offspring):
                continue
            for account, lots in parent.through(day - DAY).lots.items():
                for lot in lots:
                    if self.series.listing.is_option or lot.since < step.ex_date:
                        price = (lot.price - step.price.of(lot.price)) * new.old_shares / new.new_shares
                        self._add(account, Lot(day - DAY, lot.contracts, round_price(price)))

    def _adjust(self, step: AdjustmentStep) -> None:
        for account, lots in self.lots.items():
            if not self.series.listing.is_option:
                lots = [
                    lot._replace(price=step.price.of(lot.price)) if lot.since < step.ex_date else lot
                    for lot in lots
                ]
            self.lots[account] = lots if step.contracts == 1 else multiplied(lots, step.contracts)

    def _trade(self, trade: Trade) -> None:
        if trade.kind == "exercise" and net(self.lots.get(trade.account, ())) / trade.contracts < 1:
            self.overdrawn.append(trade)
            return
        price = ZERO if self.series.listing.is_option else trade.price or ZERO
        self._add(trade.account, Lot(trade.trade_date, trade.change, price))

    def _add(self, account: str, lot: Lot) -> None:
        lots = self.lots[account]
        if lots and self.series.listing.is_option:
            lots[0] = lots[0]._replace(contracts=lots[0].contracts + lot.contracts)
        else:
            lots.append(lot)

    def _mark(self, day: date, fixing: Decimal | None) -> None:
        size = self.series.terms_on(day).contract_size
        # Where tomorrow adjusts the prices from before today, the lots keep them one day more.
        waits = any(step.ex_date == day for step in self._steps.get(self._calendar.shift(day, 1), ()))
        for account, lots in sorted(self.lots.items()):
            if fixing is None:
                self.marks.append(Mark(day, account, net(lots), None))
                continue
            total = round_price(gain(lots, fixing, size))
            self.marks.append(Mark(day, account, net(lots), total - self._paid.pop(account, ZERO)))
            if waits:
                self._paid[account] = total
            elif net(lots):
                self.lots[account] = [Lot(day, net(lots), fixing)]
            else:
                del self.lots[account]

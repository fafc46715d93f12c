"""What each account holds in one series. It follows from the trades and the adjustments, in date order."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.book import Book
from domain.contracts.lots import Lot, cost, gain, multiplied, multiplied_in_turn, net, still_open
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.steps import SAME_PRICE, AdjustmentStep, round_price
from domain.derivative_series.terms import SeriesTerms
from domain.derivative_series.trades import Trade
from domain.editions import Old
from domain.values import DAY, ONE, ZERO

DailyFixing = Callable[[DerivativeSeries, date], Decimal | None]


class Mark(NamedTuple):
    """A future's settlement of one day. A day with no fixing has no cash: the next fixing covers it."""

    day: date
    account: str
    contracts: Decimal
    cash: Decimal | None


class Holdings:
    """With `fixing`, futures are marked to market each day, and then carry that price and not their own."""

    def __init__(self, series: DerivativeSeries, book: Book, fixing: DailyFixing | None = None) -> None:
        self.series, self.lots = series, defaultdict[str, list[Lot]](list)
        self.fixed = defaultdict[str, Decimal](Decimal)
        """The gains on contracts that were closed before an adjustment, and are not yet paid."""
        self.marks: list[Mark] = []
        self.overdrawn: list[Trade] = []
        """Exercises of more contracts than the account then held."""
        self.payouts = defaultdict[str, Decimal](Decimal)
        """What each account's binary options pay in all, if they end in the money."""
        self.exercised_payouts: dict[str, Decimal] = {}
        """The same for each exercise, by its id."""
        self.payout = series.listing.payout or ZERO
        """The same for one contract that is traded now."""
        self._calendar, self._fixing = book.calendar, fixing
        self._lot_by_lot = book.keeps(Old.LOTS_ADJUSTED_ONE_BY_ONE)
        self._done = date.min
        self._paid: dict[str, Decimal] = {}
        self._trades: defaultdict[date, list[Trade]] = defaultdict(list)
        for trade in sorted(series.trades.values(), key=lambda trade: trade.kind != "trade"):
            self._trades[trade.trade_date].append(trade)
        self._steps: defaultdict[date, list[tuple[SeriesTerms, AdjustmentStep]]] = defaultdict(list)
        for decision in series.history():
            self._steps[decision.day] += decision.in_turn()
        if parent := series.listing.parent:
            self._inherit(Holdings(book.derivatives.series[parent], book, fixing))

    def through(self, last: date) -> "Holdings":
        """It may be called again for a later day."""
        for day in self._days(min(last, self.series.expiry)):
            self._done = day
            for before, step in self._steps.get(day, ()):
                self._adjust(before, step)
            if self.payout:
                self._trade_payouts(self._trades.get(day, ()))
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
        for _, step in parent._steps.get(day, ()):
            if not (new := step.offspring):
                continue
            for account, lots in parent.through(day - DAY).lots.items():
                held = [lot for lot in lots if self.series.listing.is_option or lot.since < step.ex_date]
                for lot in held if self._lot_by_lot else still_open(held):
                    price = (lot.price - step.price.of(lot.price)) * new.old_shares / new.new_shares
                    self._add(account, Lot(day - DAY, lot.contracts, round_price(price)))

    def _adjust(self, before: SeriesTerms, step: AdjustmentStep) -> None:
        if step.price == SAME_PRICE and step.after.substance() == before.substance():
            return
        conversion = step.price.times if step.after.currency != before.currency else ONE
        self.payout *= conversion / step.contracts
        for account in self.lots:
            self._adjust_lots(account, step, before.contract_size)
            self.fixed[account] *= conversion
            self.payouts[account] *= conversion
            if account in self._paid and not self._lot_by_lot:
                self._paid[account] *= conversion

    def _adjust_lots(self, account: str, step: AdjustmentStep, size: Decimal) -> None:
        def repriced(lot: Lot) -> Lot:
            keeps_price = self.series.listing.is_option or lot.since >= step.ex_date
            return lot if keeps_price else lot._replace(price=step.price.of(lot.price))

        lots = self.lots[account]
        if self._lot_by_lot:
            lots = list(map(repriced, lots))
            self.lots[account] = lots if step.contracts == 1 else multiplied_in_turn(lots, step.contracts)
            return
        # A price from before the ex-date is set against one from after it only when it has been adjusted.
        held = [
            *still_open([lot for lot in lots if lot.since < step.ex_date]),
            *still_open([lot for lot in lots if lot.since >= step.ex_date]),
        ]
        self.fixed[account] += (cost(held) - cost(lots)) * size
        lots = list(map(repriced, held))
        held = still_open(lots)
        self.fixed[account] += (cost(held) - cost(lots)) * step.contracts * step.after.contract_size
        self.lots[account] = multiplied(held, step.contracts)

    def _trade(self, trade: Trade) -> None:
        held = net(self.lots.get(trade.account, ()))
        if trade.kind == "exercise" and held / trade.contracts < 1:
            self.overdrawn.append(trade)
            return
        if self.payout and trade.kind == "exercise":
            self.exercised_payouts[trade.id] = self._share_payout(trade.account, trade.change)
        price = ZERO if self.series.listing.is_option else trade.price or ZERO
        self._add(trade.account, Lot(trade.trade_date, trade.change, price))

    def _trade_payouts(self, trades: Iterable[Trade]) -> None:
        """A day's trades count by their sum, so that their order does not matter."""
        changes = defaultdict[str, Decimal](Decimal)
        for trade in trades:
            changes[trade.account] += trade.change if trade.kind == "trade" else ZERO
        for account, change in changes.items():
            self._share_payout(account, change)

    def _share_payout(self, account: str, change: Decimal) -> Decimal:
        """Contracts that leave a holding take their part, which is returned. Others bring that of the day."""
        held = net(self.lots.get(account, ()))
        closed = min(abs(change), abs(held)).copy_sign(held) if held * change < 0 else ZERO
        taken = self.payouts[account] * closed / held if closed else ZERO
        self.payouts[account] += (change + closed) * self.payout - taken
        return taken

    def _add(self, account: str, lot: Lot) -> None:
        lots = self.lots[account]
        if lots and self.series.listing.is_option:
            lots[0] = lots[0]._replace(contracts=lots[0].contracts + lot.contracts)
        else:
            lots.append(lot)

    def _mark(self, day: date, fixing: Decimal | None) -> None:
        size = self.series.terms_on(day).contract_size
        # Where tomorrow adjusts the prices from before today, the lots keep them one day more.
        waits = any(step.ex_date == day for _, step in self._steps.get(self._calendar.shift(day, 1), ()))
        for account, lots in sorted(self.lots.items()):
            if fixing is None:
                self.marks.append(Mark(day, account, net(lots), None))
                continue
            total = round_price(gain(lots, fixing, size) + self.fixed[account])
            paid = round_price(self._paid.pop(account, ZERO))
            self.marks.append(Mark(day, account, net(lots), total - paid))
            if waits:
                self._paid[account] = total
                continue
            del self.fixed[account]
            if net(lots):
                self.lots[account] = [Lot(day, net(lots), fixing)]
            else:
                del self.lots[account]

"""What each holding receives and pays (A.2.1.2), on the facts as they are now known."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from types import MappingProxyType

from msgspec.structs import replace

from domain.contracts.close_out import option_of
from domain.contracts.delivery import deliver
from domain.contracts.expiry import daily_fixing, exercise_fixing
from domain.contracts.facts import ContractFacts
from domain.contracts.holdings import Holdings
from domain.contracts.lots import cost, gain, net
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesSettled
from domain.derivative_series.payments import EXPIRY, MARK, Amount, AmountKind
from domain.derivative_series.steps import round_price
from domain.derivative_series.terms import SeriesListing
from domain.editions import Old
from domain.values import ZERO

AmountsByDay = dict[date, tuple[Amount, ...]]
MarkedAt = Mapping[date, tuple[Decimal | None, str | None]]
"""The price that a future is marked to on each day, and whose it is or why there is none."""


def amounts(
    series: DerivativeSeries, market: ContractFacts, last: date, marked_at: MarkedAt = MappingProxyType({})
) -> AmountsByDay:
    """`marked_at` takes the place of those days' daily fixings."""
    by_day = defaultdict[date, list[Amount]](list)
    for day, amount in _AmountsDue(series, market, last, marked_at).amounts():
        by_day[day].append(amount)
    return {day: tuple(found) for day, found in sorted(by_day.items())}


class _AmountsDue:
    def __init__(self, series: DerivativeSeries, market: ContractFacts, last: date, given: MarkedAt) -> None:
        self._series, self._market, self._last, self._given = series, market, last, given
        fixing = self._fixing if series.listing.type == "future" else None
        self._holdings = Holdings(series, market.book, fixing).through(last)

    def amounts(self) -> Iterator[tuple[date, Amount]]:
        series, holdings, settled = self._series, self._holdings, self._series.settled
        for trade in series.trades.values():
            day = trade.trade_date
            in_life = series.listing.listed_on <= day <= min(self._last, series.expiry)
            if trade.kind == "exercise" and in_life and trade not in holdings.overdrawn:
                amount = self._amount(day, trade.account, f"exercise {trade.id}", "exercise", trade.contracts)
                amount = replace(amount, price=exercise_fixing(series, day, self._market))
                units = self._units(amount, holdings.exercised_payouts.get(trade.id, ZERO))
                yield from ((day, each) for each in self._exercise(amount, day, units))
        for day, account, contracts, cash in holdings.marks:
            if not (settled and day == settled.day):
                price, note = self._marked_at(series, day)
                amount = self._amount(day, account, MARK, "mark to market", contracts)
                yield day, replace(amount, price=price, cash=cash, note=note)
        if settled and settled.day <= self._last:
            yield from ((settled.day, each) for each in self._at_expiry(settled))

    def _amount(self, day: date, account: str, entry: str, kind: AmountKind, contracts: Decimal) -> Amount:
        terms = self._series.terms_on(day)
        return Amount(
            account=account,
            entry=entry,
            kind=kind,
            designation=terms.designation,
            contract_size=terms.contract_size,
            currency=terms.currency,
            contracts=contracts,
        )

    def _fixing(self, future: DerivativeSeries, day: date) -> Decimal | None:
        if day == future.expiry:
            return future.settled.price() if future.settled else None
        return self._marked_at(future, day)[0]

    def _marked_at(self, future: DerivativeSeries, day: date) -> tuple[Decimal | None, str | None]:
        if future.terms_on(day).awaits_ruling and not self._market.book.keeps(Old.MARKED_WHILE_WAITING):
            return None, "waits for its adjustment"
        if day >= future.expiry:
            return None, "no fixing yet"
        given = self._given.get(day) if future is self._series else None
        return given or daily_fixing(future, day, self._market) or (None, "no fixing yet")

    def _at_expiry(self, settled: SeriesSettled) -> Iterator[Amount]:
        holdings, listing = self._holdings, self._series.listing
        kind: AmountKind = "final settlement" if settled.value is None else "close-out"

        def ending(account: str, contracts: Decimal) -> Amount:
            return replace(self._amount(settled.day, account, EXPIRY, kind, contracts), price=settled.price())

        if listing.type == "future":
            for day, account, contracts, cash in holdings.marks:
                if day == settled.day:
                    yield from self._with_delivery(replace(ending(account, contracts), cash=cash), settled)
            return
        for account, lots in sorted(holdings.lots.items()):
            amount = ending(account, net(lots))
            if not listing.is_option:
                yield from self._forward(amount, settled)
            elif units := self._units(amount, holdings.payouts[account]):
                yield from self._option(amount, settled, units)

    def _forward(self, amount: Amount, settled: SeriesSettled) -> Iterator[Amount]:
        """A.2.1.2(4): cash for the difference, and delivery at the fixing. If suspended, at its own price."""
        lots, fixed = self._holdings.lots[amount.account], self._holdings.fixed[amount.account]
        if amount.price is None:
            return self._with_delivery(amount, settled, cost(lots) * amount.contract_size - fixed)
        cash = round_price(gain(lots, amount.price, amount.contract_size) + fixed)
        return self._with_delivery(replace(amount, cash=cash), settled)

    def _with_delivery(
        self, amount: Amount, settled: SeriesSettled, owed: Decimal | None = None
    ) -> Iterator[Amount]:
        if owed is None:
            owed = amount.contracts * amount.contract_size * (settled.fixing or ZERO)
        if settled.terms.settlement == "cash" or not (amount.contracts or owed):
            return iter([amount])
        return deliver(amount, settled.day, settled.terms, amount.contracts, owed, self._market)

    def _units(self, amount: Amount, payout: Decimal) -> Decimal:
        """What an option's payoff is multiplied by: the shares covered, or a binary holding's `payout`."""
        if not self._series.listing.is_binary:
            return amount.contracts * amount.contract_size
        is_rounded = self._market.book.keeps(Old.BINARY_PAYOUT_ROUNDED)
        return amount.contracts * self._holdings.payout if is_rounded else payout

    def _option(self, amount: Amount, settled: SeriesSettled, units: Decimal) -> Iterator[Amount]:
        assert settled.terms.strike
        if settled.value is not None:
            yield replace(amount, cash=round_price(units * settled.value))
        elif settled.fixing is None:
            yield replace(
                amount, kind="lapse", note="The share is suspended, so only recorded exercises count."
            )
        elif _is_worth_exercising(self._series.listing, settled.terms.strike, settled.fixing):
            yield from self._exercise(replace(amount, kind="exercise", note="automatic"), settled.day, units)
        else:
            yield replace(amount, kind="lapse")

    def _exercise(self, amount: Amount, day: date, units: Decimal) -> Iterator[Amount]:
        terms = self._series.terms_on(day)
        assert terms.strike
        option = option_of(self._series.listing, terms.strike)
        if terms.settlement == "delivery":
            side = 1 if option.is_call else -1
            owed = side * units * terms.strike
            yield from deliver(amount, day, terms, side * amount.contracts, owed, self._market)
        elif amount.price is None:
            yield replace(amount, note="no fixing yet")
        else:
            yield replace(amount, cash=round_price(units * option.payoff(amount.price)))


def _is_worth_exercising(listing: SeriesListing, strike: Decimal, fixing: Decimal) -> bool:
    payoff = option_of(listing, strike).payoff(fixing)
    return payoff > 0 and payoff >= strike * listing.exercise_threshold

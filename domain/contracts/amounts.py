"""What each holding receives and pays (A.2.1.2). Amounts that an account receives are positive."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.contracts.close_out import option_of
from domain.contracts.expiry import daily_fixing, exercise_fixing
from domain.contracts.facts import ContractFacts
from domain.contracts.holdings import Holdings, Lot, gain, net
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.decisions import SeriesSettled
from domain.derivative_series.steps import round_price
from domain.derivative_series.terms import SeriesListing, SeriesTerms, Underlying
from domain.values import ZERO, tidy

AmountKind = Literal["exercise", "lapse", "mark to market", "final settlement", "close-out"]
DAYS_TO_DELIVER_AFTER_SUSPENSION = 3


class Amount(NamedTuple):
    day: date
    account: str
    kind: AmountKind
    contracts: Decimal
    price: Decimal | None = None
    """The fixing, or the value at which it is closed out."""
    cash: Decimal | None = None
    instrument: Underlying | None = None
    shares: Decimal | None = None
    payment: Decimal | None = None
    """For the shares."""
    note: str | None = None


def marked(series: DerivativeSeries, market: ContractFacts, last: date) -> Holdings:
    """The holdings through `last`, and for a future their marks to market."""

    def price(future: DerivativeSeries, day: date) -> Decimal | None:
        if day == future.expiry:
            return future.settled.price() if future.settled else None
        found = daily_fixing(future, day, market)
        return found[0] if found else None

    book, is_future = market.book, series.listing.type == "future"
    return Holdings(series, book.derivatives, book.calendar, price if is_future else None).through(last)


def amounts(series: DerivativeSeries, market: ContractFacts, last: date) -> Iterator[Amount]:
    holdings, settled = marked(series, market, last), series.settled
    for trade in market.book.derivatives.trades.get(series.id, {}).values():
        day = trade.trade_date
        in_life = series.listing.listed_on <= day <= min(last, series.expiry)
        if trade.kind == "exercise" and in_life and trade not in holdings.overdrawn:
            amount = Amount(
                day, trade.account, "exercise", trade.contracts, exercise_fixing(series, day, market)
            )
            yield from _exercise(series, amount, market)
    for day, account, contracts, cash in holdings.marks:
        if not (settled and day == settled.day):
            fixing = daily_fixing(series, day, market) if day < series.expiry else None
            price, note = fixing or (None, "no fixing yet")
            yield Amount(day, account, "mark to market", contracts, price, cash, note=note)
    if not settled or settled.day > last:
        return
    if series.listing.type == "future":
        for day, account, contracts, cash in (mark for mark in holdings.marks if mark.day == settled.day):
            amount = Amount(day, account, _ending(settled), contracts, settled.price(), cash)
            yield from _with_delivery(amount, settled, contracts * (settled.fixing or ZERO), market)
        return
    for account, lots in sorted(holdings.lots.items()):
        amount = Amount(settled.day, account, _ending(settled), net(lots), settled.price())
        if not series.listing.is_option:
            yield from _forward(amount, lots, settled, market)
        elif amount.contracts:
            yield from _option(series, amount, settled, market)


def _ending(settled: SeriesSettled) -> AmountKind:
    return "final settlement" if settled.value is None else "close-out"


def _forward(
    amount: Amount, lots: Sequence[Lot], settled: SeriesSettled, market: ContractFacts
) -> Iterator[Amount]:
    """A.2.1.2(4): cash for the difference, and delivery at the fixing. If suspended, at the forward price."""
    if amount.price is None:
        return _with_delivery(amount, settled, sum((lot.contracts * lot.price for lot in lots), ZERO), market)
    cash = round_price(gain(lots, amount.price, settled.terms.contract_size))
    return _with_delivery(amount._replace(cash=cash), settled, amount.contracts * amount.price, market)


def _option(
    series: DerivativeSeries, amount: Amount, settled: SeriesSettled, market: ContractFacts
) -> Iterator[Amount]:
    terms, listing = settled.terms, series.listing
    assert terms.strike
    if settled.value is not None:
        yield amount._replace(cash=round_price(amount.contracts * _units(series, terms) * settled.value))
    elif settled.fixing is None:
        yield amount._replace(kind="lapse", note="The share is suspended, so only recorded exercises count.")
    elif _is_worth_exercising(listing, terms.strike, settled.fixing):
        yield from _exercise(series, amount._replace(kind="exercise", note="automatic"), market)
    else:
        yield amount._replace(kind="lapse")


def _is_worth_exercising(listing: SeriesListing, strike: Decimal, fixing: Decimal) -> bool:
    payoff = option_of(listing, strike).payoff(fixing)
    return payoff > 0 and payoff >= strike * listing.exercise_threshold


def _exercise(series: DerivativeSeries, amount: Amount, market: ContractFacts) -> Iterator[Amount]:
    terms = series.terms_on(amount.day)
    assert terms.strike
    option = option_of(series.listing, terms.strike)
    if terms.settlement == "delivery":
        bought = amount.contracts if option.is_call else -amount.contracts
        yield from _deliver(amount, terms, bought, bought * terms.strike, market)
    elif amount.price is None:
        yield amount._replace(note="no fixing yet")
    else:
        yield amount._replace(
            cash=round_price(amount.contracts * _units(series, terms) * option.payoff(amount.price))
        )


def _units(series: DerivativeSeries, terms: SeriesTerms) -> Decimal:
    """A binary holding pays the same in all after an adjustment, however many contracts it has become."""
    payout = series.listing.payout
    if payout is None:
        return terms.contract_size
    currency = series.listing.terms.currency
    for step in (step for decision in series.history() for step in decision.steps):
        payout *= step.price.times if step.after.currency != currency else 1 / step.contracts
        currency = step.after.currency
    return payout


def _with_delivery(
    amount: Amount, settled: SeriesSettled, cost: Decimal, market: ContractFacts
) -> Iterator[Amount]:
    if settled.terms.settlement == "cash" or not (amount.contracts or cost):
        return iter([amount])
    return _deliver(amount, settled.terms, amount.contracts, cost, market)


def _deliver(
    amount: Amount, terms: SeriesTerms, bought: Decimal, cost: Decimal, market: ContractFacts
) -> Iterator[Amount]:
    """One amount for each instrument. `cost` is contracts times price."""
    payment = round_price(-cost * terms.contract_size)
    parts = [(part, round_price(payment * part.of_payment)) for part in terms.basket]
    note = ". ".join(filter(None, (amount.note, _delay(terms.underlying, amount.day, market)))) or None
    rest = payment - sum(paid for _, paid in parts)
    yield amount._replace(
        instrument=terms.underlying, shares=bought * terms.contract_size, payment=rest, note=note
    )
    for part, paid in parts:
        shares = tidy(bought * part.shares)
        yield amount._replace(cash=None, instrument=part.security, shares=shares, payment=paid, note=note)


def _delay(underlying: Underlying, day: date, market: ContractFacts) -> str | None:
    """A.2.2.13(1)d."""
    if (resumed := market.suspended_until(underlying, day)) is None:
        return None
    if resumed == date.max:
        return "Delivery waits until trading in the share resumes."
    return f"Delivery is put off to {market.book.calendar.shift(resumed, DAYS_TO_DELIVER_AFTER_SUSPENSION)}."

"""What the recorded contracts of a series leave for a person to look at."""

from collections.abc import Iterator
from datetime import date

from domain.book import Book
from domain.contracts.expiry import daily_fixing, exercise_fixing
from domain.contracts.facts import ContractFacts
from domain.contracts.holdings import Holdings
from domain.contracts.lots import net
from domain.contracts.underlyings import quoted_in, underlying_name
from domain.derivative_series.aggregate import DerivativeSeries
from domain.values import DAY, ONE, money

Concern = tuple[date, str]


def doubtful_trades(series: DerivativeSeries, market: ContractFacts, last: date) -> Iterator[Concern]:
    """A trade is checked when it is recorded, but a later fact can undo what it rested on."""
    book, advice = market.book, "Correct it, or withdraw it with `cancel-trade`."
    holdings = Holdings(series, book).through(last)
    if series.listing.type == "forward":
        yield from _priced_at_nothing(holdings)
    for trade in book.derivatives.trades[series.id].values():
        day, said = trade.trade_date, f"{trade.phrase()} on {trade.trade_date} ({trade.id})"
        if not series.listing.listed_on <= day <= series.expiry:
            yield day, f"{said}, which is outside the life of the series, so it does not count. {advice}"
        elif trade in holdings.overdrawn:
            yield day, f"{said}, which is more than it holds, so it does not count. {advice}"
        elif trade.kind == "exercise" and day <= last:
            if why := series.why_not_exercisable(day):
                yield day, f"{said}, but {why}. {advice}"
            in_cash = series.terms_on(day).settlement == "cash" and day < series.expiry
            if in_cash and exercise_fixing(series, day, market) is None:
                yield day, f"{said}, and there is no fixing that day. Give one with `set-expiry-fixing`."


def _priced_at_nothing(holdings: Holdings) -> Iterator[Concern]:
    """A deduction is checked against a strike, but a forward's prices are in its contracts."""
    lowest = min((lot.price for lots in holdings.lots.values() for lot in lots), default=ONE)
    deducted = [step.ex_date for each in holdings.series.history() for step in each.steps if step.price.less]
    if lowest <= 0 and deducted:
        advice = "Check the trade and the action, or replace the adjustment with `set-terms`."
        yield deducted[-1], f"The deduction takes a forward price down to {money(lowest)}. {advice}"


def other_currency(series: DerivativeSeries, book: Book, last: date) -> Iterator[Concern]:
    """A.2.2.1(7) leaves the rate to the exchange, so a merger converts no currency."""
    passed = [each for each in series.history() if each.after.underlying != each.before.underlying]
    terms = series.terms_on(last)
    if (
        passed
        and last < terms.expiry
        and (quoted := quoted_in(book, terms.underlying, last)) != terms.currency
    ):
        name = underlying_name(book, terms.underlying, passed[-1].day)
        said = f"It is in {terms.currency}, and has passed to {name}, which is quoted in {quoted}."
        yield passed[-1].day, f"{said} It has no fixing until `convert-currency` gives the exchange's rate."


def missing_fixings(
    future: DerivativeSeries, market: ContractFacts, first: date, last: date
) -> Iterator[Concern]:
    """The first day of each run of days on which it is held and has no daily fixing."""
    book, first = market.book, max(first, future.listing.listed_on, market.book.first_day or first)
    holdings, was_missing = Holdings(future, book), False
    traded = {trade.trade_date for trade in book.derivatives.trades.get(future.id, {}).values()}
    for day in book.calendar.days(book.calendar.shift(first, -1), min(last, future.expiry - DAY)):
        is_held = day in traded or any(map(net, holdings.through(day).lots.values()))
        is_missing = is_held and day >= future.listing.listed_on and not daily_fixing(future, day, market)
        if is_missing and day >= first and (not was_missing or day == book.first_day):
            said = f"The future has no daily fixing on {day}, so it is not marked to market until it has one."
            yield day, f"{said} Import its bid and ask, or give the fixing with `record-series-price`."
        was_missing = is_missing

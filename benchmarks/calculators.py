"""One gross index, in memory, three ways. Each prepares its data, and returns the calculation to be timed."""

import logging
from collections.abc import Callable, Sequence
from decimal import Decimal

from benchmarks.scenario import BASE_VALUE, CODE, Scenario
from domain.book import Book
from domain.calculation.state import State
from domain.calculation.step import step
from domain.trading_day.quotes import Quotes
from domain.values import arithmetic

Rows = Sequence[tuple[object, ...]]
Calculation = Callable[[], Sequence[Decimal | float]]


def peer_data(prices: Rows, listings: Rows, dividends: Rows) -> object:
    import pandas
    from beacon.data import DataFetcher, MarketData, ReferenceData
    from beacon.data.corporate_actions import CorporateActions

    logging.getLogger("beacon").setLevel(logging.ERROR)
    return DataFetcher(
        MarketData.from_dataframe(
            pandas.DataFrame(prices, columns=["IDENTIFIER", "DATE", "CLOSE", "SHARES_OUTSTANDING"])
        ),
        ReferenceData.from_dataframe(
            pandas.DataFrame(listings, columns=["IDENTIFIER", "NAME", "CURRENCY", "EXCHANGE", "DATE_FROM"])
        ),
        CorporateActions.from_dataframe(
            pandas.DataFrame(dividends, columns=["IDENTIFIER", "EX_DATE", "TYPE", "VALUE"])
        ),
    )


def peer(scenario: Scenario) -> Calculation:
    """py-beacon-kit, which is a dependency of the benchmarks and of nothing else."""
    import pandas
    from beacon.index import IndexCalculator, IndexDefinition, MarketCapWeighted

    shares: dict[str, Decimal] = {}
    prices = []
    for day, closes in scenario.closes().items():
        shares, stamp = scenario.reviews.get(day, shares), pandas.Timestamp(day)
        prices += [(ticker, stamp, float(close), float(shares[ticker])) for ticker, close in closes.items()]
    listings = [(ticker, ticker, "NOK", "XOSL", "1995-01-02") for ticker in scenario.tickers]
    dividends = [
        (ticker, pandas.Timestamp(day), "DIVIDEND", float(amount))
        for day, amounts in scenario.dividends().items()
        for ticker, amount in amounts.items()
    ]
    data = peer_data(prices, listings, dividends)
    definition = IndexDefinition(
        index_id=CODE,
        index_name=CODE,
        base_date=str(scenario.days[0]),
        base_value=BASE_VALUE,
        currency="NOK",
        eligibility_rules=[],
        weighting_scheme=MarketCapWeighted(),
        rebalancing_frequency="SEMI-ANNUAL",
        calendar="XOSL",
        universe_identifiers=scenario.tickers,
        return_type="TOTAL_RETURN",
    )
    return lambda: list(IndexCalculator(definition, data).run(end_date=str(scenario.days[-1])).index_levels)


def bare_loop(scenario: Scenario) -> Calculation:
    """The formula and nothing else: dividends are added at the close."""
    closes, dividends = scenario.closes(), scenario.dividends()

    def calculate() -> list[Decimal]:
        first, *later = scenario.days
        levels, shares, previous = [Decimal(BASE_VALUE)], scenario.reviews[first], closes[first]
        for day in later:
            today = closes[day]
            paid = sum(shares[ticker] * amount for ticker, amount in dividends.get(day, {}).items())
            value = sum(q * today[ticker] for ticker, q in shares.items())
            levels.append(
                levels[-1] * (value + paid) / sum(q * previous[ticker] for ticker, q in shares.items())
            )
            shares, previous = scenario.reviews.get(day, shares), today
        return levels

    return calculate


def ledger_step(book: Book, days: Sequence[Quotes]) -> Calculation:
    """The step that closes, restates and rebuilds. It gives the price and net variants too."""

    def calculate() -> list[Decimal]:
        state = State()
        with arithmetic():
            return [step(state, book, quotes).valuations[CODE].levels["gross"] for quotes in days]

    return calculate

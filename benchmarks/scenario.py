"""The seeded data that the peer, the bare loop and the ledger all calculate."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from random import Random

from domain.values import Calendar, month_start
from indexledger.demo.files import write_family
from indexledger.demo.market import InventedMarket, write_rows

CODE, BASE_VALUE, FIRST_DAY = "BENCH", 1000, date(2005, 1, 3)
ByTicker = dict[str, Decimal]


@dataclass(frozen=True)
class Scenario:
    """`one/` has one index on last prices. `family/` has the whole family, on all the price columns."""

    folder: Path
    days: list[date] = field(compare=False)
    tickers: list[str] = field(compare=False)
    reviews: dict[date, ByTicker] = field(compare=False)
    """The shares that are taken on at each of these closes."""

    def closes(self) -> dict[date, ByTicker]:
        closes: defaultdict[date, ByTicker] = defaultdict(dict)
        for day, ticker, last in _rows(self.folder / "one/prices.csv"):
            closes[date.fromisoformat(day)][ticker] = Decimal(last)
        return closes

    def dividends(self) -> dict[date, ByTicker]:
        dividends: defaultdict[date, ByTicker] = defaultdict(dict)
        for _, day, ticker, _, amount, *_ in _rows(self.folder / "one/actions.csv"):
            dividends[date.fromisoformat(day)][ticker] = Decimal(amount)
        return dict(dividends)


def _rows(path: Path) -> Iterator[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        next(rows)
        yield from rows


def write_scenario(folder: Path, securities: int, days: int) -> Scenario:
    one, family = folder / "one", folder / "family"
    one.mkdir(parents=True)
    family.mkdir()
    market = InventedMarket(securities, days, FIRST_DAY)
    market.write_securities(family / "securities.csv")
    market.write_prices(family / "prices.csv")
    market.write_actions(family / "actions.csv")
    write_family(market, market.days[20], family / "indices.csv")
    _write_series(market, folder / "series.csv")

    for name in ("securities.csv", "actions.csv"):
        (one / name).write_bytes((family / name).read_bytes())
    write_rows(
        one / "prices.csv", ("date", "security", "last"), (row[:3] for row in _rows(family / "prices.csv"))
    )
    random, calendar = Random(2), Calendar()
    half_years = [
        day for before, day in pairwise(market.days) if day.month != before.month and day.month in (1, 7)
    ]
    reviews = {
        day: {each.ticker: Decimal(int(each.shares * random.uniform(0.9, 1.1))) for each in market.companies}
        for day in (FIRST_DAY, *half_years)
    }
    members = (
        (CODE, day if day == FIRST_DAY else calendar.shift(day, 1), ticker, q)
        for day, shares in reviews.items()
        for ticker, q in shares.items()
    )
    write_rows(one / "compositions.csv", ("index", "effective_date", "security", "shares"), members)
    definition = (CODE, "Benchmark", "manual-divisor", FIRST_DAY, BASE_VALUE)
    write_rows(one / "indices.csv", ("code", "name", "rulebook", "base_date", "base_value"), [definition])
    return Scenario(folder, market.days, [each.ticker for each in market.companies], reviews)


def _write_series(market: InventedMarket, path: Path) -> None:
    """Twenty calls on each share, listed on the last day but one."""
    listed_on = market.days[-2]
    expiry = Calendar().expiry(month_start(listed_on, 6))
    month = f"{expiry.year % 10}{'ABCDEFGHIJKL'[expiry.month - 1]}"
    rows = (
        (f"{each.ticker}AD{month}{strike}", each.ticker, "call", expiry, 100, listed_on, strike)
        for each in market.companies
        for strike in range(int(each.price) + 1, int(each.price) + 21)
    )
    write_rows(
        path, ("designation", "underlying", "type", "expiry", "contract_size", "listed_on", "strike"), rows
    )

"""A seeded, invented market, written as the files that a user would import. No company in it exists."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice, product
from math import exp
from pathlib import Path
from random import Random

from domain.values import Calendar

PRICE_COLUMNS = ("date", "security", "last", "bid", "ask", "vwap", "volume", "turnover", "trades")
ACTION_COLUMNS = ("id", "ex_date", "security", "type", "amount", "new_shares", "old_shares")
_INDUSTRIES = (
    *("10102010", "40101010", "30202030", "10101020", "50101020", "15104010", "20303010", "10101010"),
    *("40301030", "30202030", "10101020", "10102040", "45103010", "20104020", "10101020", "20303010"),
    *("30202030", "60102020", "10101020", "35201010", "25301020", "55105020", "10102040", "45301020"),
    *("20201050", "25101010", "25203010", "25504040", "30101030", "30302010", "35101010", "40203010"),
    *("45203010", "50201040"),
)


@dataclass
class Company:
    ticker: str
    gics: str
    price: float
    shares: int
    free_float: float
    eea: bool

    @property
    def value(self) -> float:
        return self.price * self.shares


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(rows)
    return path


class InventedMarket:
    """Each company pays one dividend a year. `splits` and `jumps` place further events by day and rank."""

    def __init__(self, securities: int, days: int, first: date, seed: int = 1) -> None:
        self._random = random = Random(seed)
        self.days = list(islice(Calendar().days(first, date(2090, 1, 1)), days))
        tickers = ("Q" + "".join(letters) for letters in product("ABCDEFGHIJKLMNOPQRSTUVWXYZ", repeat=3))
        self.companies = []
        for rank, ticker in enumerate(islice(tickers, 0, securities * 7, 7)):
            price, value = round(random.uniform(30, 300), 1), 4e11 / (rank + 1) ** 1.5
            free_float = 0.9 if rank == 0 else round(random.uniform(0.4, 1), 2)
            gics = _INDUSTRIES[rank % len(_INDUSTRIES)]
            self.companies.append(
                Company(ticker, gics, price, int(value / price), free_float, rank % 13 != 7)
            )
        self.splits: dict[tuple[date, int], int] = {}
        """New shares for each old one."""
        self.jumps: dict[tuple[date, int], float] = {}
        self.actions: list[tuple[object, ...]] = []
        """Filled as the prices are made."""

    def write_securities(self, path: Path) -> Path:
        from stdnum import isin  # Every command loads this module, and few need that one.

        def row(number: int, company: Company) -> tuple[object, ...]:
            body = f"{'NO' if company.eea else 'BM'}FAKE{number:05}"
            kind = "equity_certificate" if number % 34 == 32 else "share"
            about = (company.ticker, f"Invented {company.ticker.title()}", body + isin.calc_check_digit(body))
            return *about, "1995-01-02", company.shares, kind, company.gics, company.free_float

        columns = ("ticker", "name", "isin", "listed_on", "shares", "kind", "gics", "free_float")
        return write_rows(path, columns, (row(*each) for each in enumerate(self.companies)))

    def write_prices(self, path: Path) -> Path:
        """Call it once: it moves the companies' prices through all the days."""
        return write_rows(path, PRICE_COLUMNS, self._prices())

    def write_actions(self, path: Path) -> Path:
        return write_rows(path, ACTION_COLUMNS, self.actions)

    def _dividend_days(self) -> Mapping[date, set[int]]:
        due = defaultdict(set)
        for year in range(0, len(self.days), 250):
            for rank in range(len(self.companies)):
                if (day := year + self._random.randrange(1, 250)) < len(self.days):
                    due[self.days[day]].add(rank)
        return due

    def _prices(self) -> Iterator[tuple[object, ...]]:
        gauss, paying = self._random.gauss, self._dividend_days()
        for day in self.days:
            mood, text, payers = gauss(0.0003, 0.007), day.isoformat(), paying.get(day, ())
            for rank, company in enumerate(self.companies):
                if rank in payers:
                    self._pay_dividend(company, day)
                if ratio := self.splits.get((day, rank)):
                    self.actions.append(
                        (f"{company.ticker}-split", day, company.ticker, "split", "", ratio, 1)
                    )
                    company.price, company.shares = company.price / ratio, company.shares * ratio
                company.price *= exp(mood + gauss(0, 0.011)) * self.jumps.get((day, rank), 1)
                last, vwap = company.price, company.price * (1 + gauss(0, 0.003))
                volume = 1 + int(company.shares * 0.002 * exp(gauss(0, 0.4)))
                turnover = round(volume * vwap)
                quotes = (f"{price:.2f}" for price in (last, last * 0.999, last * 1.001))
                yield text, company.ticker, *quotes, f"{vwap:.4f}", volume, turnover, 1 + turnover // 250_000

    def _pay_dividend(self, company: Company, day: date) -> None:
        amount = max(0.01, round(company.price * self._random.uniform(0.01, 0.04), 2))
        self.actions.append(
            (f"{company.ticker}-{day}", day, company.ticker, "dividend", f"{amount:.2f}", "", "")
        )
        company.price -= amount

"""What an operator waits for, on the family's twenty years: `python -m benchmarks.processes`."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from http.client import HTTPConnection

from benchmarks.ledger import Measured, against_the_peer
from benchmarks.measuring import Cost, as_process, timed
from benchmarks.scenario import Scenario, write_scenario
from benchmarks.service import serving
from indexledger import Ledger

ALL_SHARE, YEAR = "OSEAX", 250
TIMES = 5
"""A process that takes under a second is the median of so many."""
REASON = ("--reason", "benchmark")
PAGES = (
    "/",
    "/indices/OBX",
    "/indices/OSEAX?period=all",
    "/levels/OSEAX",
    "/members/OBX?security={member}",
    "/securities",
    "/securities/{member}",
    "/prices/{member}",
    "/derivatives?underlying={member}",
    "/segments",
    "/events",
    "/open-items",
    "/analysis",
    "/analysis/OBX",
    "/analysis/OSEAX",
    "/factsheets/OBX",
    "/factsheets/OSEAX",
    "/today",
    "/coming",
    "/coming/OBX",
)
LONG_PAGES = ("/analysis/OBX?period=5y", "/analysis?period=all", "/analysis/OSEAX?period=all")
"""These replay every day of the period that is asked for."""


def _program(db: str) -> Callable[..., Cost]:
    def run(*words: object, allowed: Sequence[int] = (0,)) -> Cost:
        return as_process([sys.executable, "-m", "indexledger", "--db", db, *map(str, words)], allowed)

    return run


def _median(costs: Iterable[Cost]) -> Cost:
    ordered = sorted(costs)
    return ordered[len(ordered) // 2]


def _more_days(scenario: Scenario, run: Callable[..., Cost]) -> Cost:
    """They leave one day to close."""
    return _median(run("close", "--through", day) for day in scenario.days[-1 - TIMES : -1])


def _dividends(scenario: Scenario, run: Callable[..., Cost]) -> Cost:
    terms = ("--ex-date", scenario.days[-1], "--amount", "0.01")
    return _median(run("announce-dividend", ticker, *terms) for ticker in scenario.tickers[:TIMES])


def _nineteen_years_back(scenario: Scenario) -> date:
    return scenario.days[min(YEAR, len(scenario.days) // 2)]


def one_year(scenario: Scenario, db: str) -> Iterator[Measured]:
    run, short = _program(db), write_scenario(scenario.folder / "short", len(scenario.tickers), YEAR)
    run("import", short.folder / "family")
    run("close", "--through", short.days[-2 - TIMES])
    yield "`close` of one more day, on a ledger of one year", _more_days(short, run), None
    yield "A small write, on a ledger of one year", _dividends(short, run), None


def writes(scenario: Scenario, db: str) -> Iterator[Measured]:
    run, back, ticker = _program(db), _nineteen_years_back(scenario), scenario.tickers[5]
    yield "`import` of the family's files", run("import", scenario.folder / "family"), None
    yield "`close` of the family's twenty years", run("close", "--through", scenario.days[-2 - TIMES]), 4.5
    yield "`close` of one more day", _more_days(scenario, run), 1 / 4
    yield "A small write: a dividend", _dividends(scenario, run), 1 / 4
    with Ledger(db) as ledger:
        price = round(ledger.prices(ticker, back, back)[0].price * Decimal("1.01"), 2)
    quotes = ("--last", price, "--bid", price, "--ask", price, "--correct", *REASON)
    yield "Correcting a price nineteen years back", run("record-price", ticker, "--date", back, *quotes), 1.5
    backtest = _median(run("backtest", "--rulebook", "obx", "--from", back) for _ in range(3))
    yield "`backtest` from nineteen years back", backtest, 1.2
    definition = ("--rulebook", "obx", "--name", "More", "--base-date", back, "--base-value", 100)
    yield "Defining that index", run("define-index", "MORE", *definition, *REASON), 1.2


def audits(scenario: Scenario, db: str) -> Iterator[Measured]:
    run = _program(db)

    def often(*words: object, allowed: Sequence[int] = (0,)) -> Cost:
        return _median(run(*words, allowed=allowed) for _ in range(TIMES))

    yield "`rebuild` after those", run("rebuild"), 5
    yield "`verify` after those", run("verify"), 5
    yield "The same with `--in-full`", run("verify", "--in-full"), None
    with Ledger(db) as ledger:
        verified = ledger.head().hash
    run("close")
    yield "`verify` of one day, from a verified head", often("verify", "--since", verified), 1 / 3
    yield "`restatements`", often("restatements", "--format", "csv"), 1 / 6
    yield "`check` of twenty years", run("check", "--from", scenario.days[0], allowed=(0, 1)), 1.5
    yield "`check` of one day", often("check", "--from", scenario.days[-1], allowed=(0, 1)), 1 / 4
    folders = (scenario.folder / f"published-{number}" for number in range(TIMES))
    yield "`publish` of one day", _median(run("publish", folder) for folder in folders), 1 / 2


def lasting_corrections(scenario: Scenario, db: str) -> Iterator[Measured]:
    """Each moves levels from nineteen years back to the last close."""
    run, back = _program(db), _nineteen_years_back(scenario)
    with Ledger(db) as ledger:
        member = ledger.composition("OSEMX", back)[0].ticker
    dividend = ("announce-dividend", member, "--ex-date", back, "--amount", "0.01")
    yield "A dividend that comes nineteen years late", run(*dividend, *REASON), None
    removal = ("remove-member", "OSEMX", member, "--effective-date", back)
    yield "Removing a member of one index as long ago", run(*removal, *REASON), None
    split = ("apply-split", member, "--ex-date", back, "--new-shares", 2, "--old-shares", 1)
    yield "A split as long ago, which has every index calculated again", run(*split, *REASON), None


def reads(scenario: Scenario, db: str) -> Iterator[Measured]:
    with Ledger(db) as ledger:
        days = iter(scenario.days[-30 :: -max(1, len(scenario.days) // 22)])
        yield "`explain` of OBX, in process", timed(lambda: ledger.explain("OBX", next(days)), 15), 1 / 100
        frame = timed(lambda: ledger.weights_frame(ALL_SHARE).to_pandas(), 3)
        yield "`weights_frame` of every share and day, into pandas, in process", frame, 1 / 2
        rows = timed(lambda: ledger.weights(ALL_SHARE).to_pandas())
        yield "The same by way of the exact rows of `weights`", rows, None
        member = ledger.composition("OBX")[0].ticker
    with serving(db) as port:
        costs = {page: timed(partial(_fetch, port, page.format(member=member)), 3) for page in PAGES}
        long = {page: timed(partial(_fetch, port, page)) for page in LONG_PAGES}
    print(*(f"{cost.seconds:.3f} s  {page}" for page, cost in costs.items()), sep="\n", file=sys.stderr)
    yield f"The median of {len(PAGES)} pages of the console", _median(costs.values()), 1 / 10
    slowest = max(costs, key=costs.__getitem__)
    yield f"The slowest of them, `{slowest}`", costs[slowest], 1 / 10
    for page, cost in long.items():
        yield f"An analysis of many years, `{page}`", cost, 1 / 10


def _fetch(port: int, page: str) -> None:
    connection = HTTPConnection("127.0.0.1", port)
    connection.request("GET", page)
    answer = connection.getresponse()
    answer.read()
    connection.close()
    if answer.status != 200:
        raise RuntimeError(f"{page} was answered with {answer.status}.")


def run(scenario: Scenario, new_db: Callable[[], str], _: object) -> Iterator[Measured]:
    db = new_db()
    yield from one_year(scenario, new_db())
    yield from writes(scenario, db)
    yield from audits(scenario, db)
    yield from reads(scenario, db)
    yield from lasting_corrections(scenario, db)


if __name__ == "__main__":
    against_the_peer(run, __doc__)

"""What an operator waits for, on the family's twenty years: `python -m benchmarks.processes`."""

import sys
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from http.client import HTTPConnection

from benchmarks.ledger import Measured, against_the_peer
from benchmarks.measuring import Cost, as_process, timed
from benchmarks.scenario import Scenario, write_scenario
from benchmarks.service import serving
from indexledger import Ledger

ALL_SHARE, YEAR = "OSEAX", 250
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
    "/factsheets/OBX",
)


def _program(db: str) -> Callable[..., Cost]:
    def run(*words: object, allowed: Sequence[int] = (0,)) -> Cost:
        return as_process([sys.executable, "-m", "indexledger", "--db", db, *map(str, words)], allowed)

    return run


def _last_days(scenario: Scenario, run: Callable[..., Cost]) -> Cost:
    """The median of three closes of a day each. One day is left to close."""
    run("close", "--through", scenario.days[-5])
    return sorted(run("close", "--through", day) for day in scenario.days[-4:-1])[1]


def writes(scenario: Scenario, db: str, short_db: str) -> Iterator[Measured]:
    run, days, ticker = _program(db), scenario.days, scenario.tickers[5]
    short = write_scenario(scenario.folder / "short", len(scenario.tickers), YEAR)
    _program(short_db)("import", short.folder / "family")
    yield "`close` of one more day, on a ledger of one year", _last_days(short, _program(short_db)), None
    yield "`import` of the family's files", run("import", scenario.folder / "family"), None
    yield "`close` of the family's twenty years", run("close", "--through", days[-6]), 4.5
    yield "`close` of one more day", _last_days(scenario, run), 1 / 4
    dividend = ("announce-dividend", ticker, "--ex-date", days[-1], "--amount", "0.01")
    yield "A small write: a dividend", run(*dividend), 1 / 4
    back = days[min(YEAR, len(days) // 2)]
    with Ledger(db) as ledger:
        price = round(ledger.prices(ticker, back, back)[0].price * Decimal("1.01"), 2)
    quotes = ("--last", price, "--bid", price, "--ask", price, "--correct", "--reason", "benchmark")
    yield "Correcting a price nineteen years back", run("record-price", ticker, "--date", back, *quotes), 1.5
    yield (
        "`backtest` from nineteen years back",
        run("backtest", "--rulebook", "obx", "--from", back),
        1.2,
    )
    definition = (
        "--rulebook",
        "obx",
        "--name",
        "More",
        "--base-date",
        back,
        "--base-value",
        100,
    )
    yield "Defining that index", run("define-index", "MORE", *definition, "--reason", "benchmark"), 1.2


def audits(scenario: Scenario, db: str) -> Iterator[Measured]:
    run = _program(db)
    yield "`rebuild` after those", run("rebuild"), 5
    yield "`verify` after those", run("verify"), 5
    with Ledger(db) as ledger:
        verified = ledger.head().hash
    run("close")
    yield "`verify` of one day, from a verified head", run("verify", "--since", verified), 1 / 3
    yield "`restatements`", run("restatements", "--format", "csv"), 1 / 6
    yield "`check` of twenty years", run("check", "--from", scenario.days[0], allowed=(0, 1)), 1.5
    yield "`check` of one day", run("check", "--from", scenario.days[-1], allowed=(0, 1)), 1 / 4
    yield "`publish` of one day", run("publish", scenario.folder / "published"), 1 / 2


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
    print(*(f"{cost.seconds:.3f} s  {page}" for page, cost in costs.items()), sep="\n", file=sys.stderr)
    yield f"The median of {len(PAGES)} pages of the console", sorted(costs.values())[len(PAGES) // 2], 1 / 10
    slowest = max(costs, key=costs.__getitem__)
    yield f"The slowest of them, `{slowest}`", costs[slowest], 1 / 10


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
    yield from writes(scenario, db, new_db())
    yield from audits(scenario, db)
    yield from reads(scenario, db)


if __name__ == "__main__":
    against_the_peer(run, __doc__)

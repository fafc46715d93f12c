"""The peer, a bare loop and the ledger on the same data: `python -m benchmarks.ledger [--postgresql]`."""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from decimal import Decimal
from functools import cache
from itertools import cycle
from multiprocessing import get_context
from random import Random

from benchmarks import calculators
from benchmarks.measuring import Cost, alone, scratch, timed
from benchmarks.scenario import CODE, Scenario, write_scenario
from indexledger import Ledger, RecordPrice
from infrastructure.store.database import Database
from projections.book_loader import BookLoader
from projections.view import View

TOLERANCE = 1e-11
QUERIES = 1000
Measured = tuple[str, Cost, float | None]
"""The work, its cost, and its target as a multiple of the peer's time."""
Rows = Callable[[Scenario, Callable[[], str], Sequence[Decimal | float]], Iterator[Measured]]


def require_agreement(
    name: str, levels: Sequence[Decimal | float], expected: Sequence[Decimal | float]
) -> None:
    worst = max(abs(float(one) / float(other) - 1) for one, other in zip(levels, expected, strict=True))
    if worst > TOLERANCE:
        sys.exit(f"{name} differs from the bare loop by {worst:.1e}.")
    print(f"{name} agrees with the bare loop on {len(levels):,} levels, to {worst:.0e}.", file=sys.stderr)


def correct_price(ledger: Ledger, ticker: str, day: date, turnover: Decimal | None = None) -> Cost:
    (recorded,) = ledger.prices(ticker, day, day)
    price = round(recorded.price * Decimal("1.01"), 2)
    correction = RecordPrice(security=ticker, date=day, last=price, bid=price, ask=price, turnover=turnover)
    return timed(lambda: ledger.execute(correction, correct=True, reason="benchmark"))


def as_of_queries(ledger: Ledger, code: str, days: Sequence[date], since: int) -> tuple[Cost, Cost]:
    """The median level and composition, at random dates and at positions from `since`."""
    random, head = Random(3), ledger.head().position
    points = cycle([(random.choice(days), random.randint(since, head)) for _ in range(QUERIES)])

    def level() -> None:
        day, position = next(points)
        assert ledger.levels(code, None, day, day, known_at=position)

    def composition() -> None:
        day, position = next(points)
        assert ledger.composition(code, day, known_at=position)

    return timed(level, QUERIES), timed(composition, QUERIES)


def one_index(scenario: Scenario, db: str, expected: Sequence[Decimal | float]) -> Iterator[Measured]:
    yield "`import` of the prices, with 1 column", alone(db, "import_files", scenario.folder / "one"), 3
    yield "`close` of one index", alone(db, "close"), None
    with Database(db, 1).reading() as connection:
        view = View(connection, BookLoader())
        calculate = calculators.ledger_step(view.book, list(view.prices.quotes(date.min, date.max)))
    require_agreement("The ledger's step", calculate(), expected)
    yield "That index's calculation, in memory", timed(calculate, 3), 1 / 5
    del calculate
    yield "`rebuild` of that ledger", sorted(alone(db, "rebuild") for _ in range(3))[1], 1
    with Ledger(db, actor="benchmark") as ledger:
        require_agreement("The rebuilt ledger", [row.level for row in ledger.levels(CODE)], expected)
        closed, year_back = ledger.head().position, scenario.days[-min(250, len(scenario.days))]
        yield (
            "Correcting a price one year back, one index",
            correct_price(ledger, scenario.tickers[5], year_back),
            1 / 3,
        )
        level, composition = as_of_queries(ledger, CODE, scenario.days, closed)
    yield "A level as of any date and position", level, 1 / 1000
    yield "A composition as of any date and position", composition, 1 / 1000
    command = [sys.executable, "-m", "indexledger", "levels", CODE, "--db", db, "--format", "csv"]
    yield (
        "`indexledger levels` as a process",
        timed(lambda: subprocess.run(command, check=True, capture_output=True), 5),
        1 / 6,
    )


def whole_family(scenario: Scenario, db: str) -> Iterator[Measured]:
    days = scenario.days
    yield "`import` of the prices, with 7 columns", alone(db, "import_files", scenario.folder / "family"), 3
    yield "`close` of the whole family", alone(db, "close", days[-3]), 8
    with Ledger(db, actor="benchmark") as ledger:
        ledger.import_files(scenario.folder / "series.csv")
        ledger.close(days[-2])
        live = len(ledger.series(days[-2]))
        yield (
            f"Closing one more day, with {live:,} live series",
            timed(lambda: ledger.close(days[-1])),
            1 / 15,
        )
        year_back = days[-min(250, len(days) - 30)]
        yield (
            "Correcting a price one year back, whole family",
            correct_price(ledger, scenario.tickers[5], year_back),
            1 / 3,
        )
        with_turnover = correct_price(ledger, scenario.tickers[5], year_back, Decimal(1_000_000))
        yield "The same with its turnover, which reviews depend on", with_turnover, None


@cache
def _peer(scenario: Scenario) -> calculators.Calculation:
    return calculators.peer(scenario)


def _run_peer(scenario: Scenario) -> tuple[float, Sequence[Decimal | float]]:
    calculate, levels = _peer(scenario), list[Decimal | float]()
    return timed(lambda: levels.extend(calculate())).seconds, levels


def run(
    scenario: Scenario, new_db: Callable[[], str], peers_levels: Sequence[Decimal | float]
) -> Iterator[Measured]:
    bare = calculators.bare_loop(scenario)
    expected = bare()
    require_agreement("The peer", peers_levels, expected)
    yield "A bare `Decimal` loop", timed(bare, 3), None
    del bare
    yield from one_index(scenario, new_db(), expected)
    yield from whole_family(scenario, new_db())


def against_the_peer(rows: Rows, description: str | None) -> None:
    """Prints the table of `rows`, each beside the peer's time."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--postgresql", action="store_true", help="Its targets are twice those of SQLite.")
    parser.add_argument("--securities", type=int, default=250)
    parser.add_argument("--days", type=int, default=5000)
    options = parser.parse_args()
    with (
        scratch(options.postgresql) as (folder, new_db),
        ProcessPoolExecutor(1, get_context("spawn")) as aside,
    ):
        scenario = write_scenario(folder, options.securities, options.days)
        # A shared machine's speed drifts, so B is the mean of the peer's runs just before and after a row.
        before, levels = aside.submit(_run_peer, scenario).result()
        print("| Work | Seconds | B | Times B | Target | Met | Peak MB |\n|---|--:|--:|--:|--:|---|--:|")
        for work, (seconds, megabytes), target in rows(scenario, new_db, levels):
            after, _ = aside.submit(_run_peer, scenario).result()
            peer, before = (before + after) / 2, after
            allowed = target and target * (2 if options.postgresql else 1)
            verdict = f"{allowed:.3g} | {'yes' if seconds <= allowed * peer else 'no'}" if allowed else " | "
            memory = f"{megabytes:.0f}" if megabytes else ""
            ratio = format(Decimal(f"{seconds / peer:.3g}"), "f")
            print(f"| {work} | {seconds:.3g} | {peer:.2f} | {ratio} | {verdict} | {memory} |", flush=True)


if __name__ == "__main__":
    against_the_peer(run, __doc__)

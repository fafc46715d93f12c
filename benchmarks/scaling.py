"""Ten times the securities, and ten times the corrections: `python -m benchmarks.scaling [--postgresql]`."""

import argparse
import os
from collections.abc import Iterator
from statistics import median

from benchmarks.ledger import as_of_queries, correct_price
from benchmarks.measuring import Cost, alone, scratch
from benchmarks.scenario import CODE, Scenario, write_scenario
from indexledger import Ledger

DAYS = 500


def by_size(scenario: Scenario, db: str) -> Iterator[tuple[str, Cost]]:
    yield "`import`", alone(db, "import_files", scenario.folder / "family")
    yield "`close` of the whole family", alone(db, "close")
    yield "Defining one more index", alone(db, "define_index", "MORE", "More", "obx", scenario.days[50], 100)
    yield "`check` of every day", alone(db, "check", scenario.days[0])
    yield "`verify`", alone(db, "verify")
    yield "`rebuild`", alone(db, "rebuild")
    with Ledger(db) as ledger:
        level, composition = as_of_queries(ledger, "OBX", scenario.days[20:], ledger.head().position)
    yield "A level of OBX", level
    yield "A composition of OBX", composition


def by_corrections(scenario: Scenario, db: str, corrections: int) -> Iterator[tuple[str, Cost]]:
    with Ledger(db, actor="benchmark") as ledger:
        ledger.import_files(scenario.folder / "one")
        closed = ledger.close().position
        costs = [
            correct_price(ledger, ticker, scenario.days[-250]) for ticker in scenario.tickers[:corrections]
        ]
        yield "One of the last five corrections", Cost(median(cost.seconds for cost in costs[-5:]))
        level, composition = as_of_queries(ledger, CODE, scenario.days, closed)
    yield "`rebuild`", alone(db, "rebuild")
    yield "A level", level
    yield "A composition", composition


def compare(title: str, small: Iterator[tuple[str, Cost]], large: Iterator[tuple[str, Cost]]) -> None:
    print(
        f"\n| {title} | Seconds | Seconds at ten times | Time grows | Memory grows |\n|---|--:|--:|--:|--:|"
    )
    for (work, one), (_, ten) in zip(list(small), list(large), strict=True):
        memory = f"{ten.megabytes / one.megabytes:.1f}" if one.megabytes and ten.megabytes else ""
        print(
            f"| {work} | {one.seconds:.3g} | {ten.seconds:.3g} | {ten.seconds / one.seconds:.1f} | {memory} |"
        )


def main() -> None:
    os.environ["INDEXLEDGER_SECOND_PROCESS"] = "false"  # So that one process has all the time and memory.
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--postgresql", action="store_true")
    with scratch(parser.parse_args().postgresql) as (folder, new_db):
        small, large = (write_scenario(folder / str(size), size, DAYS) for size in (250, 2500))
        compare("250 and 2,500 securities", by_size(small, new_db()), by_size(large, new_db()))
        compare(
            "10 and 100 corrections",
            by_corrections(small, new_db(), 10),
            by_corrections(small, new_db(), 100),
        )


if __name__ == "__main__":
    main()

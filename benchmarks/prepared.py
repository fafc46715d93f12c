"""What reads and corrections cost on PostgreSQL without prepared statements, and with them."""

import argparse
from statistics import median

from benchmarks.ledger import as_of_queries, correct_price
from benchmarks.measuring import scratch
from benchmarks.scenario import CODE, write_scenario
from indexledger import Ledger


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=500)
    with scratch(True) as (folder, new_database):
        scenario, db = write_scenario(folder, 250, parser.parse_args().days), new_database()
        with Ledger(db, actor="benchmark") as ledger:
            ledger.import_files(scenario.folder / "one")
            closed = ledger.close().position
        times: dict[str, list[list[float]]] = {"None": [], "5": []}
        for turn in range(6):  # In turns, since a machine's speed drifts.
            threshold = list(times)[turn % 2]
            with Ledger(f"{db}&prepare_threshold={threshold}", actor="benchmark") as ledger:
                costs = [*as_of_queries(ledger, CODE, scenario.days, closed)]
                costs.append(correct_price(ledger, scenario.tickers[turn], scenario.days[-250:][0]))
            times[threshold].append([cost.seconds for cost in costs])
    print("| Milliseconds | By default | With `prepare_threshold=5` |\n|---|--:|--:|")
    for at, work in enumerate(("A level", "A composition", "Correcting a price one year back")):
        medians = (median(each[at] for each in turns) for turns in times.values())
        print(f"| {work} |", " | ".join(f"{seconds * 1000:.3g}" for seconds in medians), "|")


if __name__ == "__main__":
    main()

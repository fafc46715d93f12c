"""Tape messages a second, from a CSV file to committed levels for the whole index family.

Run it as `python benchmarks/intraday.py [--messages N] [--db URL]`. The target is 50,000.
"""

import argparse
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from itertools import accumulate
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import cast

from indexledger import DefineFamily, Ledger, Variant
from indexledger.demo.market import InventedMarket, write_rows

COLUMNS = ("time", "type", "security", "id", "price", "volume", "bid", "ask", "automatic")
OPEN, LENGTH = time(9), timedelta(hours=7, minutes=25)


def messages(market: InventedMarket, day: date, count: int) -> Iterator[tuple[object, ...]]:
    """Two quotes to a trade, most of them in the largest shares. One trade in 500 is cancelled."""
    random, start = Random(1), datetime.combine(day, OPEN)
    weights = list(accumulate(1 / rank for rank in range(1, len(market.companies) + 1)))
    standing: dict[str, int] = {}
    for number, company in enumerate(random.choices(market.companies, cum_weights=weights, k=count), 1):
        company.price *= 1 + random.gauss(0, 0.0001)
        moment, ticker, price = (start + LENGTH * number / count).isoformat(), company.ticker, company.price
        if (draw := random.random()) < 2 / 3:
            yield moment, "quote", ticker, "", "", "", f"{price * 0.999:.2f}", f"{price * 1.001:.2f}", ""
        elif draw > 1 - 1 / 1500 and ticker in standing:
            yield moment, "cancel", ticker, standing.pop(ticker), "", "", "", "", ""
        else:
            standing[ticker] = number
            automatic = "false" if draw < 0.68 else ""
            yield moment, "trade", ticker, number, f"{price:.2f}", random.randint(1, 2000), "", "", automatic


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--messages", type=int, default=1_000_000)
    parser.add_argument("--securities", type=int, default=250)
    parser.add_argument("--db", help="An empty database. Default: a temporary SQLite file.")
    parser.add_argument("--stream", action="store_true", help="Commit in batches, as from standard input.")
    asked = parser.parse_args()
    with (
        TemporaryDirectory() as name,
        Ledger(asked.db or Path(name, "ledger.db"), actor="benchmark") as ledger,
    ):
        folder, market = Path(name), InventedMarket(asked.securities, 21, date(2019, 1, 2))
        day = market.days.pop()
        ledger.import_files(
            market.write_securities(folder / "securities.csv"),
            market.write_prices(folder / "prices.csv"),
            market.write_actions(folder / "actions.csv"),
        )
        ledger.execute(DefineFamily(base_date=market.days[-2]))
        ledger.close()
        tape = write_rows(folder / "tape.csv", COLUMNS, messages(market, day, asked.messages))

        started, cpu = perf_counter(), process_time()
        if asked.stream:
            with tape.open("rb") as stream:
                list(ledger.follow_tape(stream, end=True))
        else:
            ledger.record_tape(tape, end=True)
        seconds, cpu = perf_counter() - started, process_time() - cpu

        ledger.close()
        last = ledger.intraday()
        for row in last:
            if row.level != (close := ledger.levels(row.code, cast(Variant, row.variant), day)[0].published):
                raise SystemExit(f"{row.code} ended at {row.level}, but closed at {close}.")
        print(f"{asked.messages:,} messages in {seconds:.1f} s ({cpu:.1f} s of CPU)")
        print(f"{asked.messages / seconds:,.0f} messages a second")
        print(f"{len(last)} indices at {len(ledger.intraday(last[0].code)):,} times; each ends at its close")


if __name__ == "__main__":
    main()

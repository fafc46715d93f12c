"""Plants slips in real prices, and counts how many of them `check` finds as serious.

    python -m benchmarks.slips FOLDER --base-date 2015-11-30

FOLDER holds securities.csv and prices.csv, with turnover. Each slip is planted in a member of an index under
the OBX rulebook, eight trading days after the last, and counts as found if its day has a new serious finding.
"""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from itertools import pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from indexledger import Ledger
from indexledger.demo.market import write_rows

APART, DAYS_TO_STALE = 8, 4
ACTION_COLUMNS = ("id", "ex_date", "security", "type", "amount", "new_shares", "old_shares")
Rows = dict[str, dict[str, str]]


@dataclass
class Files:
    prices: dict[str, Rows]
    shares: dict[str, Decimal]
    random: Random
    actions: list[tuple[object, ...]] = field(default_factory=list)
    counts: list[tuple[object, ...]] = field(default_factory=list)

    def days_from(self, day: str) -> list[str]:
        return [each for each in self.prices if each >= day]


def misprice(factor: str, files: Files, day: str, ticker: str) -> None:
    row = files.prices[day][ticker]
    row["last"] = f"{Decimal(row['last']) * Decimal(factor):.8f}"


def swap_digits(files: Files, day: str, ticker: str) -> None:
    """The first two neighbours that differ."""
    row = files.prices[day][ticker]
    text = list(f"{Decimal(row['last']):.3f}")
    places = [at for at, each in enumerate(text) if each != "."]
    one, other = next((a, b) for a, b in pairwise(places) if text[a] != text[b])
    text[one], text[other] = text[other], text[one]
    row["last"] = "".join(text)


def miss_split(new: int, old: int, files: Files, day: str, ticker: str) -> None:
    for later in files.days_from(day):
        if ticker in files.prices[later]:
            misprice(str(old / new), files, later, ticker)


def split_as_shares(files: Files, day: str, ticker: str) -> None:
    miss_split(3, 2, files, day, ticker)
    files.shares[ticker] *= Decimal("1.5")
    files.counts.append((ticker, "", "", files.shares[ticker], day))


def split_in_adjusted_prices(files: Files, day: str, ticker: str) -> None:
    files.shares[ticker] *= 2
    files.actions.append((f"S{day}", day, ticker, "split", "", 2, 1))


def pay(parts: tuple[str, ...], files: Files, day: str, ticker: str) -> None:
    last = Decimal(files.prices[day][ticker]["last"])
    for number, part in enumerate(parts):
        files.actions.append(
            (f"D{day}-{number}", day, ticker, "dividend", f"{last * Decimal(part):.8f}", "", "")
        )


def empty_day(files: Files, day: str, ticker: str) -> None:
    files.prices[day] = {}


def cut_off(files: Files, day: str, ticker: str) -> None:
    rows = list(files.prices[day].items())
    files.prices[day] = dict(rows[: files.random.randrange(1, len(rows))])


def repeat_day(files: Files, day: str, ticker: str) -> None:
    yesterday = max(each for each in files.prices if each < day)
    files.prices[day] = {name: row | {"date": day} for name, row in files.prices[yesterday].items()}


def stop_trading(files: Files, day: str, ticker: str) -> None:
    for later in files.days_from(day)[: APART - 2]:
        files.prices[later].pop(ticker, None)


SLIPS: dict[str, Callable[[Files, str, str], None]] = {
    "A price ten times too high": partial(misprice, "10"),
    "A price 20% too high": partial(misprice, "1.2"),
    "A price 5% too high": partial(misprice, "1.05"),
    "A price's first two digits swapped": swap_digits,
    "A missed split of 2:1": partial(miss_split, 2, 1),
    "A missed split of 3:2": partial(miss_split, 3, 2),
    "A missed split of 5:4": partial(miss_split, 5, 4),
    "A split of 3:2 as a share count": split_as_shares,
    "A split that is already in the prices": split_in_adjusted_prices,
    "A dividend under two ids": partial(pay, ("0.02", "0.02")),
    "A dividend of 2% entered tenfold": partial(pay, ("0.2",)),
    "A day without prices": empty_day,
    "A file cut off at a random row": cut_off,
    "Yesterday's file again": repeat_day,
    "A member's rows stop for six days": stop_trading,
}


def read(folder: Path, seed: int) -> Files:
    prices: defaultdict[str, Rows] = defaultdict(dict)
    with (folder / "prices.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            prices[row["date"]][row["security"]] = row
    with (folder / "securities.csv").open(encoding="utf-8", newline="") as file:
        shares = {row["ticker"]: Decimal(row["shares"]) for row in csv.DictReader(file)}
    return Files(dict(sorted(prices.items())), shares, Random(seed))


def loaded(files: Files, folder: Path, scratch: Path, base_date: str) -> Ledger:
    scratch.mkdir()
    rows = [row for day in files.prices.values() for row in day.values()]
    write_rows(scratch / "prices.csv", list(rows[0]), (list(row.values()) for row in rows))
    if files.actions:
        write_rows(scratch / "actions.csv", ACTION_COLUMNS, files.actions)
    if files.counts:
        write_rows(
            scratch / "counts.csv", ("ticker", "name", "listed_on", "shares", "effective_date"), files.counts
        )
    ledger = Ledger(scratch / "ledger.db", actor="benchmark")
    ledger.import_files(folder / "securities.csv", *scratch.glob("*.csv"))
    ledger.define_index("OBX", "OBX", "obx", base_date, 500)
    return ledger


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--base-date", required=True)
    parser.add_argument("--rounds", type=int, default=8)
    given = parser.parse_args()
    planted, found, names = Counter[str](), Counter[str](), list(SLIPS)
    with TemporaryDirectory() as scratch:
        clean = read(given.folder, 0)
        days = clean.days_from(given.base_date)[1:-APART]
        with loaded(clean, given.folder, Path(scratch, "clean"), given.base_date) as ledger:
            ledger.close()
            known = ledger.check()
            members = {day: [row.ticker for row in ledger.composition("OBX", day)] for day in days}
        print(f"Without slips: {dict(Counter(each.severity for each in known))}")
        old = {(each.date, each.kind, each.subject) for each in known}
        for seed in range(given.rounds):
            files, slips = read(given.folder, seed), []
            for day in days[seed % APART :: APART]:
                name = names[planted.total() % len(names)]
                ticker = files.random.choice([each for each in members[day] if each in files.prices[day]])
                SLIPS[name](files, day, ticker)
                planted[name] += 1
                slips.append(
                    (name, files.days_from(day)[DAYS_TO_STALE * (SLIPS[name] is stop_trading)], ticker)
                )
            with loaded(files, given.folder, Path(scratch, str(seed)), given.base_date) as ledger:
                new = (each for each in ledger.check() if (each.date, each.kind, each.subject) not in old)
                seen = {(str(each.date), each.subject) for each in new if each.severity == "serious"}
            found.update(name for name, day, ticker in slips if {(day, ticker), (day, "")} & seen)
    print("| Slip | Planted | Found |\n|---|--:|--:|")
    for name in names:
        print(f"| {name} | {planted[name]} | {found[name]} |")
    print(f"| All | {planted.total()} | {found.total()} ({found.total() / planted.total():.0%}) |")


if __name__ == "__main__":
    main()

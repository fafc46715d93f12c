"""The demo's input files. They double as templates."""

from datetime import date
from pathlib import Path
from typing import NamedTuple

from domain.rulebook.reading import published_family
from indexledger.demo.market import InventedMarket, write_rows

FIRST_DAY, BASE_DATE, DAYS = date(2018, 12, 3), date(2019, 3, 1), 142
SURGE, SPLIT_DAY, MISTAKE = date(2019, 3, 19), date(2019, 4, 10), date(2019, 5, 14)


class DemoFiles(NamedTuple):
    market: InventedMarket
    inputs: Path
    correction: Path


def write_demo_files(folder: Path) -> DemoFiles:
    """The prices have one mistake, which the correction mends."""
    inputs = folder / "market"
    inputs.mkdir(parents=True)
    market = InventedMarket(securities=60, days=DAYS, first=FIRST_DAY)
    market.jumps[SURGE, 0] = 1.33  # Enough to call for a capping between the reviews.
    market.splits[SPLIT_DAY, 1] = 2
    market.write_securities(inputs / "securities.csv")
    prices = market.write_prices(inputs / "prices.csv")
    market.write_actions(inputs / "actions.csv")
    write_family(market, BASE_DATE, inputs / "indices.csv")

    chain = {
        "underlying": market.companies[1].ticker,
        "effective_date": BASE_DATE,
        "strike_intervals": "0=2.5|100=10",
        "monthly_lifetime": 0,
        "quarterly_lifetime": 6,
        "products": "options|forward",
        "whole_dividend": "true",
    }
    write_rows(inputs / "listing-table.csv", list(chain), [list(chain.values())])

    header, *lines = prices.read_text("utf-8").splitlines()
    at = next(
        at for at, line in enumerate(lines) if line.startswith(f"{MISTAKE},{market.companies[2].ticker},")
    )
    correction = folder / "correction.csv"
    correction.write_text(f"{header}\n{lines[at]}\n", "utf-8")
    day, ticker, last, _, _, *rest = lines[at].split(",")
    lines[at] = ",".join([day, ticker, f"{float(last) * 0.8:.2f}", "", "", *rest])
    prices.write_text("\n".join([header, *lines, ""]), "utf-8")
    return DemoFiles(market, inputs, correction)


def write_family(market: InventedMarket, base_date: date, path: Path) -> None:
    """The family's codes and rules, but not its ISINs, and with invented issuers to leave out."""
    issuers = dict.fromkeys(row["exclude"] for row in published_family() if row["exclude"])
    invented = dict(zip(issuers, (market.companies[rank].ticker for rank in (1, 8)), strict=True))
    rows = (
        (
            row["code"],
            f"{row['name']} (invented data)",
            row["rulebook"],
            base_date,
            100,
            row["gics"],
            row["parent"],
            invented.get(row["exclude"]),
        )
        for row in published_family()
    )
    write_rows(
        path, ("code", "name", "rulebook", "base_date", "base_value", "gics", "parent", "exclude"), rows
    )

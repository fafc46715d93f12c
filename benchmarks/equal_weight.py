"""An equally weighted index on New York's calendar, by the ledger and by py-beacon-kit. They must agree."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random

from benchmarks.calculators import peer_data
from benchmarks.measuring import scratch
from indexledger import DefineIndex, Ledger, Upload, Variant

FIRST, LAST, SECURITIES, BASE_VALUE = date(2019, 3, 1), date(2023, 12, 29), 40, 1000
TOLERANCE = 1e-10
RULEBOOK = 'extends = "equal-weight"\nmethod = "divisor"\nvariants = ["gross", "price", "net"]'
"""The peer adds dividends at the close, as the divisor method does."""
RETURN_TYPES: dict[Variant, str] = {"price": "PRICE", "gross": "TOTAL_RETURN", "net": "NET_TOTAL_RETURN"}
TICKERS = [f"S{number:02}" for number in range(SECURITIES)]
Amount = tuple[date, str, Decimal]


def invent() -> tuple[list[Amount], list[Amount]]:
    """Seeded closes, and about two dividends a year on each share."""
    import exchange_calendars

    days = exchange_calendars.get_calendar("XNYS", start=str(FIRST), end=str(LAST)).sessions.date
    random, closes, dividends = Random(16), [], []
    for ticker in TICKERS:
        price = random.uniform(20, 400)
        for day in days:
            if day > FIRST and random.random() < 2 / 252:
                dividends.append((day, ticker, Decimal(f"{price * 0.015:.4f}")))
                price *= 0.985
            price *= random.lognormvariate(0.0003, 0.02)
            closes.append((day, ticker, Decimal(f"{price:.4f}")))
    return closes, dividends


def _file(name: str, header: str, rows: Iterator[str]) -> Upload:
    return Upload(name, "\n".join([header, *rows]).encode())


def by_ledger(db: str, closes: list[Amount], dividends: list[Amount]) -> dict[str, dict[date, float]]:
    with Ledger(db, actor="benchmark") as ledger:
        ledger.init("XNYS", "USD")
        ledger.import_files(
            _file(
                "securities.csv",
                "ticker,name,listed_on,shares",
                (f"{t},{t},2000-01-03,1000" for t in TICKERS),
            ),
            _file("prices.csv", "date,security,last", (f"{day},{t},{last}" for day, t, last in closes)),
            _file(
                "actions.csv",
                "id,ex_date,security,type,amount",
                (f"{t}-{day},{day},{t},dividend,{amount}" for day, t, amount in dividends),
            ),
        )
        ledger.execute(
            DefineIndex(
                code="EQ",
                name="Equal",
                rulebook="equal.toml",
                rulebook_text=RULEBOOK,
                base_date=FIRST,
                base_value=BASE_VALUE,
            )
        )
        ledger.close(LAST)
        return {
            each: {row.date: float(row.level) for row in ledger.levels("EQ", each)} for each in RETURN_TYPES
        }


def by_peer(closes: list[Amount], dividends: list[Amount]) -> dict[str, dict[date, float]]:
    import pandas
    from beacon.index import EqualWeighted, IndexCalculator, IndexDefinition

    prices = [(ticker, pandas.Timestamp(day), float(last), 1000.0) for day, ticker, last in closes]
    listings = [(ticker, ticker, "USD", "XNYS", "2000-01-03") for ticker in TICKERS]
    paid = [(ticker, pandas.Timestamp(day), "DIVIDEND", float(amount)) for day, ticker, amount in dividends]
    data = peer_data(prices, listings, paid)
    found: dict[str, dict[date, float]] = {}
    for variant, return_type in RETURN_TYPES.items():
        definition = IndexDefinition(
            index_id="EQ",
            index_name="Equal",
            base_date=str(FIRST),
            base_value=BASE_VALUE,
            currency="USD",
            eligibility_rules=[],
            weighting_scheme=EqualWeighted(),
            rebalancing_frequency="QUARTERLY",
            rebalance_day_rule="LAST_BUSINESS_DAY",
            calendar="XNYS",
            universe_identifiers=TICKERS,
            return_type=return_type,
            withholding_tax_rate=0.15,
        )
        levels = IndexCalculator(definition, data).run(end_date=str(LAST)).index_levels
        found[variant] = {stamp.date(): float(level) for stamp, level in levels.items()}
    return found


def main() -> None:
    closes, dividends = invent()
    with scratch(postgresql=False) as (_, new_database):
        ours, theirs = by_ledger(new_database(), closes, dividends), by_peer(closes, dividends)
    print(f"{SECURITIES} shares, {len(ours['price']):,} days, {len(dividends)} dividends")
    for variant, levels in ours.items():
        if levels.keys() != theirs[variant].keys():
            raise SystemExit(f"The days differ: {sorted(levels.keys() ^ theirs[variant].keys())[:5]}")
        gap = max(abs(level / theirs[variant][day] - 1) for day, level in levels.items())
        print(
            f"{variant:5}  ledger {levels[LAST]:.6f}  peer {theirs[variant][LAST]:.6f}  largest gap {gap:.1e}"
        )
        if gap > TOLERANCE:
            raise SystemExit(f"The ledger and the peer differ by more than {TOLERANCE}.")


if __name__ == "__main__":
    main()

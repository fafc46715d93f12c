"""The ledger's step beside vectorbt, a back-tester in floats: `python -m benchmarks.vectorised`."""

import argparse
from datetime import date

from benchmarks import calculators
from benchmarks.ledger import require_agreement
from benchmarks.measuring import scratch, timed
from benchmarks.scenario import BASE_VALUE, Scenario, write_scenario
from indexledger import Ledger
from infrastructure.store.database import Database
from projections.book_loader import BookLoader
from projections.view import View


def portfolio(scenario: Scenario) -> calculators.Calculation:
    """It is given what an index engine has to work out: each close's weights, and total return prices."""
    import pandas
    import vectorbt

    closes = pandas.DataFrame.from_dict(scenario.closes(), "index").astype(float).sort_index()
    dividends, shares = (
        pandas.DataFrame.from_dict(each, "index").astype(float).reindex_like(closes)
        for each in (scenario.dividends(), scenario.reviews)
    )
    total_return = ((closes + dividends.fillna(0)) / closes.shift()).fillna(1).cumprod()
    values = shares.ffill() * closes
    weights = values.div(values.sum(axis=1), axis=0)
    settings = {"size_type": "targetpercent", "call_seq": "auto", "cash_sharing": True, "min_size": 1e-14}
    return lambda: list(
        vectorbt.Portfolio.from_orders(total_return, weights, init_cash=BASE_VALUE, **settings).value()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=5000)
    with scratch(False) as (folder, new_db):
        scenario, db = write_scenario(folder, 250, parser.parse_args().days), new_db()
        with Ledger(db, actor="benchmark") as ledger:
            ledger.import_files(scenario.folder / "one")
        with Database(db, 1).reading() as connection:
            view = View(connection, BookLoader())
            step = calculators.ledger_step(view.book, list(view.prices.quotes(date.min, date.max)))
        theirs, expected = portfolio(scenario), calculators.bare_loop(scenario)()
    require_agreement("The ledger's step", step(), expected)
    first = timed(lambda: require_agreement("vectorbt", theirs(), expected)).seconds
    ratios = sorted(timed(theirs).seconds / timed(step).seconds for _ in range(7))
    print(
        f"vectorbt's first call takes {first:.1f} s. Warm, it takes {ratios[3]:.2f} times the ledger's step."
    )


if __name__ == "__main__":
    main()

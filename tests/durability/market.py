"""A small invented market, the commands that take a ledger through it, and the answers that it then gives."""

from datetime import date

from indexledger import Ledger
from indexledger.demo.market import InventedMarket
from tests.tiny import index

DAYS, FIRST = 30, date(2019, 12, 2)


def write_market(folder):
    """Returns the command lines, by name and in order."""
    inputs = folder / "market"
    inputs.mkdir()
    market = InventedMarket(securities=12, days=DAYS, first=FIRST)
    market.splits[market.days[12], 1] = 2
    market.write_securities(inputs / "securities.csv")
    market.write_prices(inputs / "prices.csv")
    market.write_actions(inputs / "actions.csv")
    (inputs / "indices.csv").write_text(index("ALL", "all-share", FIRST))
    correction = folder / "correction.csv"
    rows = (f"{day},{market.companies[0].ticker},{100 + n},," for n, day in enumerate(market.days[3:20]))
    correction.write_text("\n".join(["date,security,last,bid,ask", *rows]))
    return {
        "import": ["import", inputs],
        "close": ["close"],
        "correction": ["import", correction, "--correct", "--reason", "the vendor sent them again"],
        "rebuild": ["rebuild"],
    }


def answers(ledger):
    """Those that do not depend on the clock. None, for a ledger that is not there."""
    if not ledger.exists():
        return None
    log = [(event.position, event.type, event.sentence) for event in ledger.events()]
    levels = list(ledger.levels("ALL"))
    return log, levels, levels and list(ledger.composition("ALL"))


def verified_answers(db, kept_hash=None):
    with Ledger(db) as ledger:
        if kept_hash or ledger.exists():
            ledger.verify(kept_hash)
        return answers(ledger)


def head_hash(db):
    with Ledger(db) as ledger:
        return ledger.head().hash if ledger.exists() else None

"""Markets of a few weeks, for reviews, cappings and segments. Each share trades alike on every day."""

from datetime import date
from decimal import Decimal

from domain.values import Calendar
from indexledger import DefineIndex
from tests.tiny import load

_FACTS = ("listed_on", "shares", "gics", "isin", "issuer", "kind", "free_float", "borrowable", "eea")
_FACTS += ("treasury_shares", "transferred", "currency")

# The most traded three, with OBX's schedule: cut-off 31 May 2019, capped on 20 June, in force 24 June.
TOP_THREE = """
extends = "obx"
defines_segment = true
[selection]
count = 3
top_days_dropped = 0
[capping]
limit = 0.40
first_group = { limit = 0.50 }
as_needed = { largest = 0.60, others = 0.45 }
"""


def days(first, last):
    return [str(day) for day in Calendar().days(date.fromisoformat(first), date.fromisoformat(last))]


class Share:
    """`price`, `turnover` and `trades` are numbers, or `{from_date: number}`. `idle` days have no row."""

    def __init__(self, ticker, price=100, turnover=1000, trades=20, idle=(), **facts):
        self.ticker, self.idle, self.figures = ticker, idle, (price, turnover, trades)
        self.facts = {"listed_on": "2010-01-04", "shares": 1000, "gics": "10101020"} | facts

    def listing(self):
        return ",".join([self.ticker, self.ticker, *(str(self.facts.get(fact, "")) for fact in _FACTS)])

    def rows(self, dates):
        for day in dates:
            if day not in self.idle and (day >= self.facts["listed_on"] or "transferred" in self.facts):
                yield ",".join([day, self.ticker, *(str(_on(day, each)) for each in self.figures)])


def _on(day, figure):
    return figure[max(since for since in figure if since <= day)] if isinstance(figure, dict) else figure


def open_market(ledger, first, last, shares, *more):
    """Imports the shares, their prices from `first` through `last`, and any further files."""
    dates = days(first, last)
    listings = "\n".join([",".join(["ticker", "name", *_FACTS]), *(share.listing() for share in shares)])
    rows = (row for share in shares for row in share.rows(dates))
    load(ledger, listings, "\n".join(["date,security,last,turnover,trades", *rows]), *more)


def define(ledger, code, rulebook, base_date, **more):
    """`rulebook` is a built-in's name, or TOML."""
    rules = {"rulebook": "own.toml", "rulebook_text": rulebook} if "=" in rulebook else {"rulebook": rulebook}
    return ledger.execute(
        DefineIndex(code=code, name=code, base_date=base_date, base_value=100, **rules, **more)
    )


def selected(ledger, code="T", day=None):
    return {row.ticker for row in ledger.review(code, day)}


def verdicts(ledger, code="T", day=None):
    return {row.ticker: row for row in ledger.review(code, day, everyone=True)}


def weights(ledger, day, code="T"):
    return {row.ticker: round(row.weight, 12) for row in ledger.composition(code, day)}


def fractions(**given):
    return {ticker: round(Decimal(str(each)), 12) for ticker, each in given.items()}


def items(ledger):
    return [(str(item.date), item.subject) for item in ledger.open_items()]

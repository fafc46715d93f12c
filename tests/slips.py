"""A small market with no fault in it, and files in which one slip is planted."""

from datetime import date
from itertools import islice

from domain.values import Calendar
from tests.tiny import index, load, securities

DAYS = [str(day) for day in islice(Calendar().days(date(2019, 8, 1), date(2019, 12, 1)), 30)]
DAY = DAYS[6]
TICKERS = ("AAA", "BBB", "CCC", "DDD", "EEE", "FFF")


def rows(days=12):
    """Each price goes 100, 101, 102, 100 and so on, from its own starting point."""
    return {
        (day, ticker): 100 + (number + rank) % 3
        for number, day in enumerate(DAYS[:days])
        for rank, ticker in enumerate(TICKERS)
    }


def scaled(prices, factor, first=DAY, last="9", ticker="AAA"):
    hit = [key for key in prices if first <= key[0] <= last and ticker in (key[1], None)]
    return prices | {key: round(prices[key] * factor, 4) for key in hit}


def without(prices, days, tickers=TICKERS):
    return {
        (day, ticker): last
        for (day, ticker), last in prices.items()
        if not (day in days and ticker in tickers)
    }


def as_file(prices):
    return "\n".join(
        ["date,security,last", *(f"{day},{ticker},{last}" for (day, ticker), last in prices.items())]
    )


def count(day, shares):
    return f"ticker,name,listed_on,shares,effective_date\nAAA,,,{shares},{day}"


def market(ledger, prices=None, *more, listed=None):
    return load(
        ledger,
        listed or securities(*TICKERS),
        index("T", "all-share", DAYS[0]),
        as_file(prices or rows()),
        *more,
    )


def found(ledger, *period, **options):
    return [(str(each.date), each.kind, each.subject) for each in ledger.check(*period, **options)]

"""Tiny ledgers, written as the files that a user would import."""

import csv
import io
from decimal import Decimal
from textwrap import dedent

from indexledger import Upload

# Monday 13 May 2019 and on. Friday the 17th is a holiday.
DAYS = [
    "2019-05-13",
    "2019-05-14",
    "2019-05-15",
    "2019-05-16",
    "2019-05-20",
    "2019-05-21",
    "2019-05-22",
    "2019-05-23",
]


def upload(text, name="file.csv"):
    return Upload(name, dedent(text).lstrip().encode())


def load(ledger, *texts, **options):
    """Imports CSV texts as one command."""
    return ledger.import_files(*(upload(text, f"file{n}.csv") for n, text in enumerate(texts, 1)), **options)


def securities(*tickers, shares=1000, gics="10101020"):
    rows = (f"{ticker},Company {ticker},2010-01-04,{shares},{gics}" for ticker in tickers)
    return "\n".join(["ticker,name,listed_on,shares,gics", *rows])


def prices(days=DAYS, **closes):
    """`prices(AAA=[100, None, 102])`, day by day. None is a day without a trade."""
    rows = (
        f"{day},{ticker},{'' if last is None else last}"
        for ticker, lasts in closes.items()
        for day, last in zip(days, lasts, strict=False)
    )
    return "\n".join(["date,security,last", *rows])


def index(code="T", rulebook="manual", base_date=DAYS[0], base_value=1000, gics="", parent=""):
    row = f"{code},Index {code},{rulebook},{base_date},{base_value},{gics},{parent}"
    return f"code,name,rulebook,base_date,base_value,gics,parent\n{row}"


def composition(code="T", day=DAYS[0], **shares):
    rows = (f"{code},{day},{ticker},{q}" for ticker, q in shares.items())
    return "\n".join(["index,effective_date,security,shares", *rows])


def action(id, ex_date, security, type, **terms):
    header, cells = (
        ["id", "ex_date", "security", "type", *terms],
        [id, ex_date, security, type, *terms.values()],
    )
    return f"{','.join(header)}\n{','.join(map(str, cells))}"


def levels(ledger, code="T", variant=None, **more):
    return [row.level for row in ledger.levels(code, variant, **more)]


def held(ledger, day, code="T", **more):
    return {row.ticker: row.shares for row in ledger.composition(code, day, **more)}


def close_to(found, expected):
    """Equal to eighteen digits: figures are stored with twenty."""
    return abs(Decimal(found) - Decimal(expected)) <= abs(Decimal(expected)) * Decimal("1e-18")


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))

"""One small market under each share policy and method, to see what an action does in all three.

AAA, BBB and CCC have 1,000 shares each, and close at 100, 50 and 50 on the first day. DAILY holds all three.
CHAIN and DIVISOR hold 500 AAA and 1,000 BBB, which is NOK 100,000. All start at 1,000.
"""

from decimal import Decimal

from tests.tiny import DAYS, composition, held, index, levels, load, prices, securities

CODES = ("DAILY", "CHAIN", "DIVISOR")
EX = DAYS[1]
INDICES = (
    index("DAILY", "all-share"),
    index("CHAIN", "manual"),
    index("DIVISOR", "manual-divisor"),
    composition("CHAIN", AAA=500, BBB=1000),
    composition("DIVISOR", AAA=500, BBB=1000),
)
CHILD = f"ticker,name,listed_on,shares,gics\nKID,Company KID,{EX},800,20101010"
FIRST_CLOSES = {"AAA": 100, "BBB": 50, "CCC": 50}


def market(*files, **later):
    """`later` has closes from the second day on. A security that is left out does not trade."""
    days = max(map(len, later.values()), default=1)
    closes = {ticker: [None, *lasts] for ticker, lasts in later.items()}
    for ticker, first in FIRST_CLOSES.items():
        closes[ticker] = [first, *later.get(ticker, [None] * days)]
    rows = (
        row for row in prices(**closes).splitlines() if not (row.startswith(DAYS[0]) and row.endswith(","))
    )
    return (securities(*FIRST_CLOSES), *INDICES, "\n".join(rows), *files)


def run(ledger, *files, **later):
    load(ledger, *market(*files, **later), reason="test")
    ledger.close()
    return ledger


def shares(ledger, ticker, day=EX):
    """What DAILY, CHAIN and DIVISOR hold."""
    return tuple(held(ledger, day, code).get(ticker) for code in CODES)


def closes(ledger, variant="gross", day=EX):
    return tuple(levels(ledger, code, variant, start=day, end=day)[0] for code in CODES)


def about(*fractions):
    """Levels, each given as a part of 1,000 such as "204/200", to the twenty digits that are stored."""
    parts = (fraction.partition("/") for fraction in fractions)
    return tuple(Decimal(f"{1000 * Decimal(above) / Decimal(below or 1):.20g}") for above, _, below in parts)


UNMOVED = (1000, 1000, 1000)

"""Each slip is found, and the commands that its finding advises give the figures of a ledger without it."""

import re
from typing import NamedTuple

import pytest

from indexledger import Ledger
from tests.slips import DAY, DAYS, TICKERS, as_file, count, market, rows, scaled, without
from tests.tiny import action, levels, securities

ROWS, HALVED = rows(), scaled(rows(), 0.5)
SPLIT = action("S", DAY, "AAA", "split", new_shares=2, old_shares=1)
PLACEMENT = action("P", DAY, "AAA", "placement", shares=300)
DIVIDEND = action("D", DAY, "AAA", "dividend", amount=1)
IN_DOLLARS = action("E", DAY, "AAA", "dividend", amount="0.115", currency="USD")
QUOTED = f"date,security,last,bid,ask,vwap\n{DAY},AAA,{{}},99.9,100.1,100"
SILENT = without(ROWS, DAYS[6:], ["AAA"])


def rates(second):
    return f"date,currency,rate\n{DAYS[4]},USD,8.7\n{DAYS[5]},USD,{second}"


class Slip(NamedTuple):
    kind: str
    wrong: tuple
    right: tuple = (ROWS,)
    follow: tuple = (0,)
    """Which of the advised commands apply."""
    date: str = DAY


SLIPS = {
    "no file": Slip("no-prices", (without(ROWS, [DAY]),)),
    "a closure": Slip("no-prices", (without(ROWS, [DAY]),), None, (1,)),
    "a stray year": Slip("no-prices", (ROWS | {("2029-08-09", "AAA"): 100},), follow=(1,), date=DAYS[12]),
    "a cut-off file": Slip("missing-rows", (without(ROWS, [DAY], TICKERS[2:]),)),
    "yesterday's file": Slip(
        "repeated-day", (ROWS | {(DAY, each): ROWS[DAYS[5], each] for each in TICKERS},)
    ),
    "a tenfold price": Slip("jump", (scaled(ROWS, 10, last=DAY),)),
    "the day after it": Slip("jump", (scaled(ROWS, 10, last=DAY),), date=DAYS[7]),
    "a missed split": Slip("jump", (HALVED,), (HALVED, SPLIT), (1,)),
    "a day in cents": Slip("index-jump", (scaled(ROWS, 100, last=DAY, ticker=None),)),
    "a last off its quotes": Slip("off-quotes", (without(ROWS, [DAY], ["AAA"]), QUOTED.format(1000))),
    "rows that stop": Slip("stale", (SILENT,), date=DAYS[10]),
    "a suspension": Slip("stale", (SILENT,), (SILENT, action("X", DAY, "AAA", "suspension")), (1,), DAYS[10]),
    "a delisting": Slip("stale", (SILENT,), (SILENT, action("X", DAY, "AAA", "delisting")), (2,), DAYS[10]),
    "a split as a count": Slip("split-as-shares", (HALVED, count(DAY, 2000)), (HALVED, SPLIT)),
    "as an early count": Slip("split-as-shares", (HALVED, count(DAYS[4], 2000)), (HALVED, SPLIT), (0, 1)),
    "as a late count": Slip("split-as-shares", (HALVED, count(DAYS[8], 2000)), (HALVED, SPLIT)),
    "a split in the prices": Slip("counted-twice", (ROWS, SPLIT)),
    "a split twice": Slip("counted-twice", (HALVED, SPLIT, SPLIT.replace("\nS,", "\nS2,")), (HALVED, SPLIT)),
    "a count before its placement": Slip(
        "counted-twice", (ROWS, count(DAYS[3], 1300), PLACEMENT), (ROWS, PLACEMENT)
    ),
    "two ids": Slip(
        "duplicate-action", (ROWS, DIVIDEND, DIVIDEND.replace("\nD,", "\nD2,")), (ROWS, DIVIDEND)
    ),
    "two currencies": Slip("duplicate-action", (ROWS, DIVIDEND, IN_DOLLARS, rates(8.7)), (ROWS, DIVIDEND)),
    "a dividend in cents": Slip("odd-dividend", (ROWS, DIVIDEND.replace(",dividend,1", ",dividend,50"))),
    "a rate for ten": Slip(
        "rate-jump", (ROWS, IN_DOLLARS, rates(87)), (ROWS, IN_DOLLARS, rates(8.7)), date=DAYS[5]
    ),
    "no code": Slip("no-gics", (ROWS,), date=DAYS[0]),
}
BLANKS = {"TEXT": "Mended", "FILE": "right.csv", "PRICE": "100", "LAST": "100", "BID": "99.9", "ASK": "100.1"}
BLANKS |= {"VWAP": "100", "RATE": "8.7", "CODE": "10101020"}


@pytest.mark.parametrize(
    ("name", "closed"),
    [
        (name, closed)
        for name, slip in SLIPS.items()
        for closed in (False, True)
        if not (closed and slip.kind == "no-prices")
    ],
)
def test_following_the_advice_mends_the_slip(lite, new_db, cli, tmp_path, name, closed):
    slip = SLIPS[name]
    market(
        lite, *slip.wrong, listed=securities(*TICKERS).removesuffix("10101020" if name == "no code" else "")
    )
    coming = lite.check()
    if closed:
        lite.close()
        assert lite.check() == coming
    finding = next(each for each in coming if (each.kind, str(each.date)) == (slip.kind, slip.date))
    assert finding.severity == "serious"

    (tmp_path / "right.csv").write_text(as_file({key: last for key, last in ROWS.items() if key[0] >= DAY}))
    blanks = BLANKS | {"DATE": "2029-08-09" if name == "a stray year" else slip.date}
    advised = re.findall(r"`indexledger ([^`]+)`", finding.message)
    for at in slip.follow:
        ran = cli(" ".join(blanks.get(word, word) for word in advised[at].split()), lite.location)
        assert ran.status == 0, ran.err
    assert [each.message for each in lite.check()] == []

    lite.close()
    if slip.right:
        with Ledger(new_db("sqlite", created=True), actor="tester") as right:
            market(right, *slip.right)
            right.close()
            assert levels(lite) == levels(right)

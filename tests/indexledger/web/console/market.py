"""The ledger that the console's tests look at, and ways to read a page."""

import re
from html import unescape
from typing import NamedTuple

from indexledger import Ledger
from tests.tiny import DAYS, action, composition, index, load, prices, upload

OWN = "http://127.0.0.1"
MARKUP = "<img src=x onerror=alert(1)><b id=planted>&amp;</b>"

PAGES = [
    "/",
    "/today",
    "/coming",
    "/coming/T",
    "/indices/T",
    "/levels/T",
    "/members/T?security=AAA",
    "/securities",
    "/securities/AAA",
    "/prices/AAA",
    "/segments",
    "/segments/AAA",
    "/derivatives",
    "/series/BBB9L25X",
    "/events",
    "/events/1",
    "/open-items",
    "/sign-in",
]


class Market(NamedTuple):
    ledger: Ledger
    closed: int
    """The position before the correction."""
    corrected: int


def small_market(ledger):
    """T holds 10 AAA and 20 BBB, which splits in two on the third day.

    It is worth 2000, 2100 and 2200, so its levels are 1000, 1050 and 1100. Then AAA's second price is
    corrected from 110 to 112: 2120 gives 1060. A tape runs on the fourth day.
    """
    load(
        ledger,
        f"ticker,name,listed_on,shares\nAAA,{MARKUP},2010-01-04,1000\nBBB,Company B,2010-01-04,1000",
        prices(AAA=[100, 110, 120], BBB=[50, 50, 25]),
        index().replace("Index T", MARKUP),
        composition(AAA=10, BBB=20),
        action("S1", DAYS[2], "BBB", "split", new_shares=2, old_shares=1),
        "designation,underlying,type,expiry,contract_size,listed_on,strike\n"
        f"BBB9L50,BBB,call,2019-12-20,100,{DAYS[0]},50\nBBB9X50,BBB,put,2019-12-20,100,{DAYS[0]},50",
    )
    closed = ledger.close(DAYS[2]).position
    corrected = load(ledger, prices([DAYS[1]], AAA=[112]), correct=True, reason=MARKUP, actor=MARKUP).position
    # 10 * 122 + 40 * 25 = 2220 gives 1110.
    tape = f"{DAYS[3]}T09:00:01,trade,AAA,1,122,10\n{DAYS[3]}T09:00:31,clock,,,,"
    ledger.record_tape(upload(f"time,type,security,id,price,volume\n{tape}"))
    return Market(ledger, closed, corrected)


def text(answer, section=None):
    """What a page says, or the section with that id."""
    html = answer.text.partition("<main")[2].partition(">")[2]
    if section:
        html = re.search(rf'<section id="{section}">(.*?)</section>', html, re.DOTALL)[1]
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


def links(answer):
    return [unescape(link) for link in re.findall(r'<a [^>]*href="(/[^"#]*)', answer.text)]

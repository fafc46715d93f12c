from datetime import date
from decimal import Decimal

from tests import option_chain
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, action, load, prices


def test_the_next_opening_is_announced_at_each_close_and_again_when_news_changes_it(ledger):
    (first,) = three_days(ledger).feed(topic="openings").changes
    assert (first.key, first.after["date"], first.after["members"]) == ({"index": "T"}, date(2019, 5, 16), [])
    load(ledger, prices([DAYS[3]], AAA=[60], BBB=[50]))
    load(ledger, action("S", DAYS[3], "AAA", "split", new_shares=2, old_shares=1))
    ledger.close()
    news, after_close = ledger.feed(first.cursor, topic="openings").changes
    (member,) = news.after["members"]
    assert (member["ticker"], member["shares"], member["price"], member["factor"]) == (
        "AAA",
        20,
        60,
        Decimal("0.5"),
    )
    assert news.after["levels"][0] == {
        "variant": "gross",
        "level": 1100,
        "market_value": 2200,
        "divisor": 2,
        "points": 0,
    }
    assert (news.restated, after_close.restated, after_close.after["date"]) == (
        True,
        False,
        date(2019, 5, 20),
    )
    assert [row.values for row in ledger.snapshot(topic="openings").rows] == [after_close.after]
    assert "openings" not in {change.topic for change in ledger.feed().changes}
    correct_price(ledger, DAYS[3], "AAA", 70)
    before = ledger.feed(topic="openings").changes
    assert before[-1].after["levels"][0]["level"] == 1200
    ledger.verify()
    ledger.rebuild()
    assert ledger.feed(topic="openings").changes == before


def test_an_opening_that_lacks_a_fact_has_no_figures_until_it_comes(lite):
    load(three_days(lite), action("D", DAYS[3], "AAA", "dividend", amount=1, currency="USD"))
    load(lite, f"date,currency,rate\n{DAYS[2]},USD,8")
    _, waiting, ready = (change.after for change in lite.feed(topic="openings").changes)
    assert (waiting["ready"], waiting["levels"], waiting["members"]) == (False, [], [])
    assert (ready["ready"], ready["members"][0]["price"]) == (True, 112)


def test_settlements_come_by_account_a_page_at_a_time(ledger):
    trades = option_chain.contracts(f"long,AAA9E90,{DAYS[0]},10,4.5", f"Short,AAA9E90,{DAYS[0]},-10,4.5")
    option_chain.market(ledger, option_chain.chain("AAA9E90"), trades, AAA=[100] * 4)
    first = ledger.feed(topic="settlements", limit=1)
    changes = first.changes + ledger.feed(first.cursor, topic="settlements").changes
    # At expiry, 10 calls of 100 shares are exercised.
    assert {each.key["account"]: each.after["shares"] for each in changes} == {"long": 1000, "Short": -1000}
    assert len(ledger.snapshot(topic="settlements").rows) == 2

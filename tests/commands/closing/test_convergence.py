"""Each correction is in April, and the review that it may reach is on 31 May, past May's checkpoint."""

import pytest

from commands.closing.deciding import Decider
from tests.shares import Share, days, define, items, open_market
from tests.tiny import action, load

FIRST, MISTAKE, CHECKPOINT, CUT_OFF = "2019-04-24", "2019-04-25", "2019-05-02", "2019-05-31"
WORTH_90_000 = """
extends = "mid-cap"
selection = { least = 90_000, least_traded = 0 }
schedule = { cut_off_months = [5] }
"""
MOST_TRADED = 'extends = "obx"\ncapping = false\nselection = { count = 1, top_days_dropped = 0 }'


@pytest.fixture
def stops(monkeypatch):
    found, stop_after = [], Decider.stop_after
    monkeypatch.setattr(
        Decider, "stop_after", lambda self, day: (found.append(str(day)), stop_after(self, day))
    )
    return found


def closed(ledger, rulebook, shares, *more):
    open_market(ledger, FIRST, CUT_OFF, shares, *more)
    define(ledger, "T", rulebook, FIRST)
    ledger.close()


def correct(ledger, row, columns="last"):
    load(ledger, f"date,security,{columns}\n{row}", correct=True, reason="a mistake")


def test_a_price_that_the_next_trade_replaces_leaves_later_decisions_and_their_items_alone(ledger, stops):
    closed(ledger, WORTH_90_000, [Share("A"), Share("B")])
    correct(ledger, f"{CUT_OFF},B,80")
    assert (items(ledger), stops) == ([(CUT_OFF, "T")], [])
    correct(ledger, f"{MISTAKE},B,80")
    assert (items(ledger), stops) == ([(CUT_OFF, "T")], [CHECKPOINT])
    # Half the index falls by a fifth that day, and the levels are restated all the same.
    assert [row.level for row in ledger.levels("T")][:3] == [100, 90, 100]


def test_a_price_that_no_trade_replaces_reaches_the_review(lite, stops):
    closed(lite, WORTH_90_000, [Share("A"), Share("B", idle=days("2019-04-26", CUT_OFF))])
    correct(lite, f"{MISTAKE},B,80")
    assert (items(lite), stops) == ([(CUT_OFF, "T")], [])


def test_a_price_that_voids_a_rights_issue_reaches_the_review_by_the_share_count(lite, stops):
    # With the issue B has 1,000 shares, worth 100,000. Without it, the 800 are worth 80,000.
    rights = action("r", "2019-04-26", "B", "rights_issue", new_shares=1, old_shares=4, price=90)
    closed(lite, WORTH_90_000, [Share("A"), Share("B", shares=800)], rights)
    correct(lite, f"{MISTAKE},B,80")
    assert (items(lite), stops) == ([(CUT_OFF, "T")], [])


def test_corrected_turnover_reaches_the_review_though_no_price_differs(lite, stops):
    closed(lite, MOST_TRADED, [Share("A", turnover=1001), Share("B")])
    correct(lite, f"{MISTAKE},B,100,9000", "last,turnover")
    assert (items(lite), stops) == ([(CUT_OFF, "T")], [])


def test_a_fact_that_comes_with_the_price_reaches_the_review(lite, stops):
    closed(lite, WORTH_90_000, [Share("A"), Share("B")])
    fewer = "ticker,name,listed_on,shares,effective_date\nB,,,800,2019-05-20"
    load(lite, f"date,security,last\n{MISTAKE},B,80", fewer, correct=True, reason="two mistakes")
    assert (items(lite), stops) == ([(CUT_OFF, "T")], [])


@pytest.mark.parametrize(("day", "reached"), [("2018-12-03", [(CUT_OFF, "T")]), ("2018-11-30", [])])
def test_corrected_turnover_counts_until_it_has_left_the_six_months_window(lite, stops, day, reached):
    open_market(lite, "2018-11-28", "2019-07-02", [Share("A", turnover=1001), Share("B")])
    define(lite, "T", MOST_TRADED + "\nschedule = { cut_off_months = [5] }", "2018-11-28")
    lite.close()
    correct(lite, f"{day},B,100,9000", "last,turnover")
    assert (items(lite), stops) == (reached, ["2019-07-01" if reached else "2019-06-03"])
    lite.verify()

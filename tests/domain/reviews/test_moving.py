"""The calendar is a fact: a late change of it ends where one that was known on time does."""

import pytest

from indexledger import CancelClosure, Cap, OverrideReview, RecordClosure, SetExpiryWeekday, WithdrawPrices
from tests.shares import TOP_THREE, Share, days, define, items, open_market, weights
from tests.tiny import held, levels, load

FIRST, LAST = "2019-05-27", "2019-06-27"
QUARTERLY = 'extends = "manual"\n[capping]\nlimit = 0.4\nmonths = [6]'
DAILY = QUARTERLY + '\nas_needed = { rule = "recap", largest = 0.45, others = 0.45 }'


def market(ledger, rules=TOP_THREE, closed=(), jump=FIRST):
    """A's price rises by 1 a day, so a capping shows which close it was taken on. D is the least traded."""
    rising = {day: (100 + n) * (3 if day >= jump else 1) for n, day in enumerate(days(FIRST, LAST))}
    shares = [Share("A", price=rising, idle=closed), Share("D", turnover=1, idle=closed)]
    open_market(ledger, FIRST, LAST, [*shares, *(Share(ticker, idle=closed) for ticker in "BC")])
    define(ledger, "T", rules, FIRST)
    ledger.rebalance("T", FIRST, dict.fromkeys("ABD", 1000), {"A": 1} if rules is not TOP_THREE else None)


def close_exchange(ledger, day):
    ledger.execute(RecordClosure(date=day), reason="Power cut")


def history(ledger):
    ledger.close()
    ledger.verify()
    return levels(ledger), [held(ledger, row.date) for row in ledger.levels("T")], items(ledger)


@pytest.fixture
def on_time(lite, tmp_path):
    with type(lite)(tmp_path / "on-time.db", actor="tester") as ledger:
        yield ledger


@pytest.mark.parametrize(
    ("rules", "jump", "last_close", "closure"),
    [
        pytest.param(TOP_THREE, FIRST, "2019-05-29", "2019-05-31", id="the cut-off moves to a closed day"),
        pytest.param(TOP_THREE, FIRST, "2019-06-19", "2019-06-20", id="its capping moves to a closed day"),
        pytest.param(TOP_THREE, FIRST, "2019-06-20", "2019-06-21", id="the expiry moves"),
        pytest.param(TOP_THREE, FIRST, "2019-06-21", "2019-06-24", id="the effective date moves"),
        pytest.param(TOP_THREE, "2019-06-04", "2019-06-04", "2019-06-05", id="a capping as needed moves"),
        pytest.param(TOP_THREE, "2019-06-19", "2019-06-19", "2019-06-21", id="it meets the review"),
        pytest.param(QUARTERLY, FIRST, "2019-05-29", "2019-05-31", id="a quarter is capped on a closed day"),
        pytest.param(QUARTERLY, FIRST, "2019-05-31", "2019-06-03", id="the quarter starts later"),
        pytest.param(DAILY, "2019-05-29", "2019-05-29", "2019-05-31", id="a daily capping meets the quarter"),
    ],
)
def test_a_late_closure_ends_as_one_on_time(lite, on_time, rules, jump, last_close, closure):
    for ledger in (lite, on_time):
        market(ledger, rules, [closure], jump)
    lite.close(last_close)
    for ledger in (lite, on_time):
        close_exchange(ledger, closure)
    late = history(lite)
    assert late == history(on_time)
    assert late[1][-1]["A"] < 1000
    assert late[2] == []


@pytest.mark.parametrize("closure", ["2019-05-31", "2019-06-20", "2019-06-24"])
def test_a_closure_behind_the_last_close_loses_no_review_that_is_in_force(lite, on_time, closure):
    market(on_time, closed=[closure])
    close_exchange(on_time, closure)
    market(lite)
    lite.close()
    lite.execute(WithdrawPrices(start=closure, end=closure), reason="Those of another day")
    close_exchange(lite, closure)
    assert set(held(lite, LAST)) == set("ABC")
    lite.redecide(FIRST, reason="Committee decision")
    assert history(lite) == history(on_time)


def test_a_review_moves_with_the_expiry_and_keeps_its_members(ledger):
    market(ledger)
    ledger.close("2019-05-31")
    load(ledger, f"date,security,last,turnover\n{FIRST},D,100,999999", correct=True, reason="Recount")
    # The third Tuesday is 18 June, so the review is in force from the 19th and capped on the 17th.
    ledger.execute(SetExpiryWeekday(weekday="tuesday", effective_date="2019-06-01"), reason="New rule")
    ledger.close()
    assert (set(held(ledger, "2019-06-18")), set(held(ledger, "2019-06-19"))) == (set("ABD"), set("ABC"))
    assert items(ledger) == [("2019-05-31", "T")]  # The late turnover would still have kept D.
    ledger.verify()


def test_a_cancelled_closure_gives_the_cut_off_back(lite):
    market(lite, closed=["2019-05-31"])
    close_exchange(lite, "2019-05-31")
    lite.close("2019-05-29")
    lite.execute(CancelClosure(date="2019-05-31"), reason="It opens after all")
    load(lite, "date,security,last,turnover\n2019-05-31,D,100,999999")
    lite.close()
    assert ("D" in held(lite, LAST), items(lite)) == (True, [])


def test_an_override_follows_its_cut_off(lite):
    market(lite, closed=["2019-05-31"])
    lite.execute(OverrideReview(index="T", security="B", cut_off="2019-05-31", verdict="out"), reason="Thin")
    close_exchange(lite, "2019-05-31")
    lite.close()
    assert set(held(lite, LAST)) == set("ACD")


def test_a_capping_by_hand_moves_to_the_next_open_day(lite):
    market(lite, "manual", closed=["2019-05-28"])
    lite.close(FIRST)
    lite.execute(Cap(index="T", limit="0.4"))
    close_exchange(lite, "2019-05-28")
    lite.close()
    assert (str(round(weights(lite, "2019-05-29")["A"], 2)), items(lite)) == ("0.40", [])


def test_a_late_fact_reaches_a_cut_off_however_long_before_it(lite):
    slow = 'extends = "mid-cap"\n[schedule]\ncut_off_months = [3]\nmonths_later = 3'
    open_market(lite, "2019-03-28", "2019-03-29", [Share(ticker, shares=2 * 10**7) for ticker in "AB"])
    define(lite, "T", slow, "2019-03-28")
    lite.close()
    lite.record_action("merger", "A", "2019-06-20", {"amount": 100, "control_on": "2019-05-20"})
    assert items(lite) == [("2019-03-29", "T")]
    lite.rebalance("T", "2019-06-03", {"B": 1})  # It replaces that review, 66 days after the cut-off.
    assert items(lite) == []

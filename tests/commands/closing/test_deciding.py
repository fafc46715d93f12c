import random

import pytest

from indexledger import AcceptOpenItem, Ledger
from tests.shares import TOP_THREE, Share, days, define, items, open_market
from tests.tiny import action, held, levels, load

FIRST, CUT_OFF, IN_FORCE = "2019-05-27", "2019-05-31", "2019-06-24"
PRICES = "date,security,last,turnover,trades\n"


def market(ledger, shares, *more):
    open_market(ledger, FIRST, IN_FORCE, shares, *more)
    define(ledger, "T", TOP_THREE, FIRST)
    define(ledger, "U", "obx-uncapped", FIRST, parent="T")
    ledger.close()


def four(**prices):
    return [Share(ticker, prices.get(ticker, 100), 9 - n) for n, ticker in enumerate("ABCD")]


def test_a_split_entered_late_is_not_lost_at_the_review(ledger):
    market(ledger, four(A={FIRST: 100, "2019-05-29": 80}))
    load(ledger, action("s", "2019-05-29", "A", "split", new_shares=5, old_shares=4))
    assert held(ledger, IN_FORCE) == {"A": 1250, "B": 1000, "C": 1000}
    assert (set(levels(ledger)), items(ledger)) == ({100}, [])


def test_members_stand_against_corrected_turnover_and_each_index_says_so(ledger):
    market(ledger, four())
    load(ledger, PRICES + "2019-05-28,D,100,900,20", correct=True, reason="a late report")
    assert held(ledger, IN_FORCE).keys() == set("ABC")
    said = {item.subject: item.message for item in ledger.open_items()}
    assert said.keys() == {"T", "U"}
    assert "would take in D; and leave out C" in said["U"]
    assert "The review that was decided on 2019-05-31 stands" in ledger.review("U", CUT_OFF).notes[0]


def test_a_free_float_factor_stands_and_its_item_goes_when_the_fact_is_put_back(lite):
    market(lite, four())
    change = "ticker,name,listed_on,shares,free_float,effective_date\nA,,,,{},2019-05-28"
    load(lite, change.format("0.9"))
    assert (held(lite, IN_FORCE)["A"], len(items(lite))) == (1000, 2)
    load(lite, change.format("1"), correct=True, reason="wrong company")
    assert items(lite) == []


def test_an_accepted_item_is_not_raised_again(lite):
    market(lite, four())
    load(lite, PRICES + "2019-05-28,D,100,900,20", correct=True, reason="a late report")
    for item in lite.open_items():
        lite.execute(AcceptOpenItem(id=item.id), reason="it was traded on")
    load(lite, PRICES + "2019-05-28,D,100,901,20", correct=True, reason="another")
    assert items(lite) == []


def test_a_capping_that_was_missed_is_not_ordered_after_the_event(lite):
    market(lite, four())
    load(lite, PRICES + "2019-06-04,A,400,9,20", correct=True, reason="typo")
    assert (held(lite, "2019-06-06")["A"], items(lite)) == (1000, [("2019-06-04", "T")])


def test_an_index_defined_late_follows_its_parents_standing_decisions(lite):
    market(lite, four())
    load(lite, PRICES + f"{FIRST},D,100,900,20", correct=True, reason="a late report")
    define(lite, "V", "obx-uncapped", FIRST, parent="T")
    assert held(lite, FIRST, "V").keys() == held(lite, IN_FORCE, "V").keys() == set("ABC")


def everything(ledger):
    dates = days(FIRST, IN_FORCE)
    figures = [(levels(ledger, code), [held(ledger, day, code) for day in dates]) for code in "TU"]
    return figures, list(ledger.segments()), items(ledger)


@pytest.mark.parametrize("seed", range(5))
def test_after_redecide_the_ledger_equals_one_that_had_the_right_facts_on_time(lite, new_db, seed):
    rng, dates = random.Random(seed), days(FIRST, IN_FORCE)

    def shares():
        wandering = lambda *values: {day: rng.choice(values) for day in dates[::3]}  # noqa: E731
        return [Share(t, wandering(40, 100, 250), wandering(1, 30, 900), wandering(2, 18)) for t in "ABCDEF"]

    wrong, right = shares(), shares()
    late = [
        action("s", rng.choice(dates[1:]), "A", "split", new_shares=3, old_shares=1),
        action("p", rng.choice(dates[1:]), "B", "placement", shares=700),
        action("d", rng.choice(dates[1:]), "C", "dividend", amount=5),
    ]
    market(lite, wrong)
    rows = "\n".join(row for share in right for row in share.rows(dates))
    load(lite, PRICES + rows, *late, correct=True, reason="the wrong feed")
    assert items(lite)
    lite.redecide(FIRST, reason="the wrong feed")
    with Ledger(new_db("sqlite")) as on_time:
        market(on_time, right, *late)
        assert everything(lite) == everything(on_time)
    lite.verify()

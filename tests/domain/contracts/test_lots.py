"""Holdings through an adjustment. A 1:1 issue at 60 takes AAA from 100 to 80, so A is 1.25."""

from itertools import permutations

import pytest

from domain.contracts.lots import Lot, multiplied, still_open
from tests.option_answers import d, paid
from tests.option_chain import MON, TUE, WED, chain, contracts, demerger, ex, market, quotes
from tests.tiny import DAYS, load

EX = [100, 100, 80, 80]


def rights(alternative):
    return ex("rights_issue", day=WED, new_shares=1, old_shares=1, price=60, alternative=alternative)


def cash(ledger):
    return [(each.account, each.contracts, each.cash) for each in ledger.settlements()]


def test_lots_come_to_the_same_in_any_order():
    lots = [Lot(MON, d(2), d(90)), Lot(MON, d(3), d(110)), Lot(TUE, d(-1), d(120)), Lot(TUE, d(1), d(96))]
    # The sale closes one at 90. Five are left, at (90 + 330 + 96) / 5, and 6.25 rounds to 6.
    outcomes = {tuple(multiplied(still_open(each), d(1.25))) for each in permutations(lots)}
    assert outcomes == {(Lot(TUE, 6, d(103.2)),)}


def test_both_sides_of_a_forward_sum_to_nothing_whatever_the_order_of_their_rows(lite):
    rows = (
        f"{who},AAA9E,{MON},{n},{price}"
        for who, n, price in (("a", 2, 90), ("a", 2, 110), ("b", -2, 110), ("b", -2, 90))
    )
    market(lite, chain("AAA9E"), contracts(*rows), rights(1), AAA=EX)
    assert cash(lite) == [("a", 5, 0), ("b", -5, 0)]  # 100 / 1.25 is the fixing.


@pytest.mark.parametrize(
    "action",
    [
        rights(1),
        rights(2),
        ex("split", day=WED, new_shares=1, old_shares=3),
        *(demerger(each).replace(TUE, WED) for each in (2, 3, 4)),
    ],
)
def test_the_gain_on_a_closed_forward_is_not_adjusted(lite, action):
    closed = contracts(f"a,AAA9E,{MON},1,90", f"a,AAA9E,{TUE},-1,110")
    market(lite, chain("AAA9E"), closed, action, AAA=EX, BBB=[40] * 4)
    assert sum(each.cash for each in lite.settlements()) == 2000


def test_a_forward_that_is_closed_ex_is_adjusted_before_its_gain_is_fixed(lite):
    closed = contracts(f"a,AAA9E,{MON},1,100", f"a,AAA9E,{TUE},-1,80")
    market(lite, chain("AAA9E"), closed, demerger(4), AAA=[100, 80, 80, 80])
    assert cash(lite) == [("a", 0, 0)]


def test_a_binary_holding_pays_the_same_in_all_although_its_number_is_rounded(lite):
    held = contracts(f"a,AAA9EBO50,{MON},1,", f"b,AAA9EBO50,{MON},2,", f"c,AAA9EBO50,{WED},1,")
    market(lite, chain("AAA9EBO50"), held, rights(1), AAA=EX)
    assert cash(lite) == [("a", 1, 100), ("b", 3, 200), ("c", 1, 80)]  # c bought one adjusted contract.


def test_both_sides_of_a_binary_sum_to_nothing_whatever_the_order_of_their_rows(lite):
    rows = [("a", MON, 1), ("b", MON, -1), ("a", WED, -1), ("a", WED, 2), ("b", WED, -2), ("b", WED, 1)]
    held = contracts(*(f"{who},AAA9EBO50,{day},{number}," for who, day, number in rows))
    market(lite, chain("AAA9EBO50"), held, rights(1), AAA=EX)
    assert cash(lite) == [("a", 2, 100 + 80), ("b", -2, -180)]


def test_a_future_and_a_forward_differ_by_the_rounding_of_the_size(lite):
    marks = f"series,date,fixing\nAAAFUT9E,{MON},100\nAAAFUT9E,{TUE},150\nAAAFUT9E,{WED},450"
    held = contracts(f"forward,AAA9E,{MON},1,100", f"future,AAAFUT9E,{MON},1,100")
    reverse = ex("split", day=WED, new_shares=1, old_shares=3)
    market(lite, chain("AAA9E", "AAAFUT9E"), held, marks, reverse, AAA=[100, 150, 450, 450])
    totals = [sum(each.cash for each in lite.settlements(account=who)) for who in ("future", "forward")]
    assert totals == [100 * (150 - 100), 33 * (450 - 300)]


def test_postponed_shares_follow_a_split_until_they_are_delivered(lite):
    held = contracts(f"a,AAA9Q,{MON},1,99")
    market(lite, chain("AAA9Q"), held, ex("suspension", day=WED), AAA=[100] * 4)
    load(lite, ex("resumption", "R", DAYS[4]), ex("split", "S", DAYS[4], new_shares=2, old_shares=1))
    assert (paid(lite), list(lite.open_items())) == ([("a", "final settlement", None, 200, -9900)], [])
    load(lite, quotes(DAYS[4:], AAA=[50] * 4))
    lite.close()  # The third day after the resumption is the last of these.
    load(lite, ex("bonus_issue", "B", DAYS[5], new_shares=1, old_shares=2))
    assert (lite.settlements()[0].shares, len(lite.open_items())) == (200, 1)
    lite.redecide(MON, reason="agreed")
    assert lite.settlements()[0].shares == 300

import random
from decimal import Decimal as D

import pytest

from indexledger import AdjustIndex, CancelAdjustment, CancelRebalance
from tests.shares import TOP_THREE, Share, days, define, fractions, items, open_market, weights
from tests.tiny import action, held, levels, load

FIRST, LAST = "2019-05-13", "2019-05-23"
EVEN = dict.fromkeys("ABC", 10)
HEAVY = {"A": 80, "B": 10, "D": 10}
CAPPED = fractions(A=0.5, B=0.25, D=0.25)


def start(ledger, *shares, last=LAST):
    given = {share.ticker for share in shares}
    open_market(ledger, FIRST, last, [*shares, *(Share(ticker) for ticker in "ABCD" if ticker not in given)])
    define(ledger, "T", TOP_THREE, FIRST)
    ledger.rebalance("T", FIRST, EVEN)


def test_a_breach_is_capped_on_its_close_and_in_force_two_days_later(lite):
    start(lite, Share("A", price={FIRST: 100, "2019-05-14": 300, "2019-05-15": 400}))
    lite.close()
    assert held(lite, "2019-05-16") == EVEN  # The 60% of the 14th is no breach.
    assert held(lite, "2019-05-20") == {"A": 5, "B": 10, "C": 10}


def test_no_capping_is_ordered_just_before_new_members_come(lite):
    start(lite, Share("C", price={FIRST: 100, "2019-05-15": 400}))
    lite.rebalance("T", "2019-05-16", HEAVY)
    lite.close()
    assert weights(lite, "2019-05-20") == CAPPED


@pytest.mark.parametrize("closed_first", ["2019-05-14", "2019-05-20", LAST])
def test_a_composition_is_capped_whenever_it_is_given(lite, closed_first):
    start(lite)
    lite.close(closed_first)
    lite.rebalance("T", "2019-05-21", HEAVY)
    lite.close()
    assert (weights(lite, LAST), items(lite)) == (CAPPED, [])


def test_a_composition_with_factors_is_left_as_given(lite):
    start(lite)
    lite.rebalance("T", "2019-05-21", HEAVY, {"A": "0.125"})
    lite.close()
    assert held(lite, LAST) == {"A": 10, "B": 10, "D": 10}


def test_a_composition_corrected_to_other_members_is_capped_anew_and_a_cancelled_one_is_gone(lite):
    start(lite)
    lite.rebalance("T", "2019-05-21", HEAVY)
    lite.close()
    lite.rebalance("T", "2019-05-21", {"B": 80, "C": 10, "D": 10}, correct=True, reason="wrong file")
    assert weights(lite, LAST) == fractions(B=0.5, C=0.25, D=0.25)
    lite.execute(CancelRebalance(index="T", effective_date="2019-05-21"), reason="wrong index")
    assert (held(lite, LAST), items(lite)) == (EVEN, [])


def test_a_split_recorded_between_a_compositions_capping_and_its_date_is_pointed_out(lite):
    start(lite, Share("A", price={FIRST: 100, "2019-05-21": 50}))
    lite.rebalance("T", "2019-05-21", HEAVY | {"A": 160})
    lite.close("2019-05-20")
    load(lite, action("s", "2019-05-21", "A", "split", new_shares=2, old_shares=1))
    assert items(lite) == [("2019-05-16", "T")]
    lite.redecide("2019-05-16", reason="the split")
    lite.close()
    assert (weights(lite, LAST), items(lite)) == (CAPPED, [])


def fund_index(ledger, first, last, *more):
    """Thirty equal issuers in a benchmark, and the capped index that follows it."""
    shares = {f"S{n}": Share(f"S{n}") for n in range(1, 31)} | {share.ticker: share for share in more}
    open_market(ledger, first, last, shares.values())
    define(ledger, "BX", "osebx", first)
    define(ledger, "T", "osefx", first, parent="BX")
    ledger.rebalance("BX", first, {f"S{n}": 1000 for n in range(1, 31)})


def adjust(ledger, type, security, day):
    ledger.execute(
        AdjustIndex(id="a", index="BX", type=type, security=security, effective_date=day), reason="IM 4"
    )


def test_a_fast_entry_reaches_the_fund_index_capped_and_can_be_cancelled(ledger):
    fund_index(
        ledger, FIRST, "2019-05-16", Share("NEW", shares=20000, free_float="0.5", listed_on="2019-05-14")
    )
    ledger.close("2019-05-15")
    adjust(ledger, "add_member", "NEW", "2019-05-16")
    ledger.close()
    assert weights(ledger, "2019-05-16", "BX")["NEW"] == D("0.25")
    assert weights(ledger, "2019-05-16")["NEW"] == D("0.09")
    assert set(levels(ledger)) == {100}
    ledger.execute(CancelAdjustment(index="BX", id="a"), reason="withdrawn")
    assert (set(held(ledger, "2019-05-16").values()), items(ledger)) == ({1000}, [])


def test_a_fast_entry_on_the_day_of_a_review_is_capped_with_it(lite):
    fund_index(lite, "2019-04-01", "2019-06-03", Share("NEW", shares=20000, listed_on="2019-05-20"))
    adjust(lite, "add_member", "NEW", "2019-06-03")
    lite.close()
    assert weights(lite, "2019-06-03")["NEW"] == D("0.09")


def test_a_fast_exit_reaches_the_fund_index_and_is_not_replaced(lite):
    fund_index(lite, FIRST, "2019-05-15")
    adjust(lite, "remove_member", "S1", "2019-05-15")
    lite.close()
    assert held(lite, "2019-05-15").keys() == {f"S{n}" for n in range(2, 31)}


def test_the_fund_index_is_capped_the_day_after_a_breach_and_from_uncapped_weights_each_quarter(lite):
    leap = Share("S1", price={"2019-02-25": 100, "2019-02-26": 400, "2019-02-28": 100})
    fund_index(lite, "2019-02-25", "2019-03-01", leap)
    lite.close()
    assert weights(lite, "2019-02-27")["S1"] == D("0.09")
    assert set(held(lite, "2019-03-01").values()) == {1000}


@pytest.mark.parametrize("seed", range(4))
def test_no_review_or_capping_moves_a_level(lite, seed):
    # Prices jump on Tuesdays only, so on any other day a level can move only by a fault.
    rng, dates = random.Random(seed), days("2019-05-27", "2019-06-28")
    jumps = [dates[0], "2019-05-28", "2019-06-04", "2019-06-11", "2019-06-18", "2019-06-25"]
    shares = [
        Share(
            ticker,
            {day: rng.choice([20, 100, 500]) for day in jumps},
            {day: rng.randint(1, 99) ** 3 for day in jumps},
        )
        for ticker in "ABCDEFGH"
    ]
    open_market(lite, dates[0], dates[-1], shares)
    define(lite, "T", TOP_THREE, dates[0])
    assert lite.close().events["IndexCapped"] > 2
    found = levels(lite)
    assert {day for day, was, now in zip(dates[1:], found, found[1:], strict=False) if was != now} <= set(
        jumps
    )

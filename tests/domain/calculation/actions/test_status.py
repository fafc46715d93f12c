from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.three_indices import EX, UNMOVED, about, closes, run, shares
from tests.tiny import DAYS, action, held, levels


def test_a_suspended_security_counts_at_its_start_price_whatever_is_reported(lite):
    halt = action("H", EX, "AAA", "suspension"), action("R", DAYS[3], "AAA", "resumption")
    run(lite, *halt, action("D", DAYS[2], "AAA", "dividend", amount=10), AAA=[130, 130, 99])
    assert [row.price for row in lite.prices("AAA")] == [100, 100, 90, 99]


def test_a_conditional_ex_date_keeps_the_security_out_until_it_is_resolved(lite):
    dates = action("C", EX, "AAA", "conditional_ex_date"), action("R", DAYS[3], "AAA", "condition_resolved")
    run(lite, *dates, AAA=[70, 60, 66])
    assert closes(lite, day=DAYS[2]) == UNMOVED
    assert closes(lite, day=DAYS[3]) == about("166/160", "83/80", "83/80")


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("face_value_change", {"amount": 1}),
        ("liquidity_provider_start", {}),
        ("rename", {"new_isin": "NO0010096985"}),
    ],
)
def test_some_actions_move_no_figure(lite, kind, terms):
    run(lite, action("X", EX, "AAA", kind, **terms))
    assert (closes(lite), shares(lite, "AAA"), lite.factors("AAA")) == (UNMOVED, (1000, 500, 500), [])


def test_a_new_name_holds_from_the_renames_date(lite):
    run(lite, action("N", EX, "AAA", "rename", new_ticker="NEW"), AAA=[], NEW=[110])
    assert (held(lite, DAYS[0], "CHAIN")["AAA"], held(lite, EX, "CHAIN")["NEW"]) == (500, 500)
    with pytest.raises(Refusal, match="it was the name of NEW until 2019-05-14"):
        lite.announce_dividend("AAA", DAYS[2], 1)


def test_two_securities_can_swap_tickers(lite):
    swap = (
        action("1", EX, "AAA", "rename", new_ticker="BBB"),
        action("2", EX, "BBB", "rename", new_ticker="AAA"),
    )
    run(lite, *swap, AAA=[50], BBB=[100])
    assert (held(lite, EX, "CHAIN"), closes(lite)) == ({"BBB": 500, "AAA": 1000}, UNMOVED)


def test_a_set_factor_replaces_the_calculated_one_and_leaves_the_shares(lite):
    split = action("S", EX, "AAA", "split", new_shares=2, old_shares=1)
    run(lite, split, action("F", EX, "AAA", "set_factor", factor="0.4"), AAA=[40])
    assert lite.factors("AAA")[0].factor == Decimal("0.4")
    assert (shares(lite, "AAA"), closes(lite)) == ((2000, 1000, 1000), UNMOVED)


def test_a_set_price_replaces_the_days_trade_and_is_the_next_days_start(lite):
    run(lite, action("P", EX, "AAA", "set_price", price=110), AAA=[999, None])
    assert levels(lite, "CHAIN") == [1000, 1050, 1050]

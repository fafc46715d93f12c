"""AAA falls from 100 to 80 as it parts with one BBB, worth 40, for every two shares."""

import pytest

from domain.values import Refusal
from tests.option_answers import d, messages, paid, positions, row, terms
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, demerger, ex, market
from tests.tiny import DAYS, load

CALL = "AAA9L90"
PRICES = {"AAA": [100, 80, 80, 82], "BBB": [44, 40, 40, 42]}


@pytest.mark.parametrize(
    ("action", "expected", "banned"),
    [
        (ex("other_rights", method="exclude", alternative=1), ("AAA9L70X", 100, 1), True),  # T = 100 - 80
        (ex("other_rights", method="exclude"), ("AAA9L72X", 125, 1), True),  # A = 100 / 80
        (demerger(2), ("AAA9L70X", 100, 1), False),
        (demerger(3), ("AAA9L72X", 100, 1), False),  # 90 * 80 / 100
        (demerger(4), ("AAA9L72X", 125, 1), True),
        (demerger(""), ("AAA9L72X", 125, 1), True),
        (demerger("5c", price=20), ("AAA9L81X", 111, 1), False),  # F = (40 - 20) / 2, and A = 100 / 90
    ],
)
def test_an_adjustment_measured_on_the_ex_date_holds_from_the_day_after(lite, action, expected, banned):
    market(lite, chain(CALL), action, **PRICES)
    assert terms(lite, CALL, TUE) == (CALL, 100, 1)
    assert terms(lite, CALL, WED) == expected
    assert [row(lite, CALL, day).exercise_banned for day in (MON, TUE, WED, THU)] == [
        False,
        banned,
        banned,
        False,
    ]


def test_the_new_terms_are_known_as_soon_as_the_ex_date_closes(lite):
    market(lite, chain(CALL), demerger(4), AAA=[100, 80])
    assert terms(lite, CALL, WED) == ("AAA9L72X", 125, 1)


def test_a_dividend_on_the_ex_date_is_added_back(lite):
    market(lite, chain(CALL), demerger(4), ex("dividend", "A2", amount=4), AAA=[100, 76, 76])
    assert terms(lite, CALL) == ("AAA9L72X", 125, 1)  # A = 100 / (76 + 4)


def test_a_split_on_the_ex_date_is_not_taken_for_a_fall(lite):
    market(lite, chain(CALL), demerger(2), ex("split", "A2", new_shares=2, old_shares=1), AAA=[100, 40, 40])
    assert terms(lite, CALL) == ("AAA9L35Y", 100, 2)  # 45 - (50 - 40)


@pytest.mark.parametrize("alternative", [2, 4])
def test_a_share_that_rises_does_not_raise_the_strike(lite, alternative):
    market(lite, chain(CALL), demerger(alternative), AAA=[100, 101, 101])
    assert terms(lite, CALL) == (CALL, 100, 1)


def test_with_no_vwap_on_the_ex_date_none_of_its_steps_apply(lite):
    market(lite, chain(CALL), demerger(4), ex("split", "A2", new_shares=2, old_shares=1), AAA=[100, None, 40])
    assert terms(lite, CALL) == (CALL, 100, 1)
    assert f"AAA has no VWAP on {TUE}" in messages(lite)[0]


def test_alternative_5b_deducts_the_right_from_the_ex_date(lite):
    market(lite, chain(CALL), demerger("5b", price=20), **PRICES)
    assert terms(lite, CALL, TUE) == ("AAA9L78X", 100, 1)  # F = (44 - 20) / 2


@pytest.mark.parametrize(("ex_date", "expiry"), [(WED, TUE), (THU, WED), (TUE, THU)])
def test_an_expiry_within_the_ban_is_brought_forward(lite, ex_date, expiry):
    market(
        lite, chain("AAA9E90"), ex("other_rights", day=ex_date, method="exclude"), AAA=[100, 101, 102, 103]
    )
    (settled,) = lite.expiry_fixings()
    assert (str(settled.date), settled.fixing) == (expiry, 100 + DAYS.index(expiry))


def test_an_expiry_is_brought_forward_before_the_ex_date_is_closed(lite):
    market(lite, chain("AAA9E90"), AAA=[100, 101])
    load(lite, ex("other_rights", day=WED, method="exclude"))
    assert str(row(lite, "AAA9E90").expiry) == TUE
    lite.cancel_action("A1", reason="postponed")
    assert str(row(lite, "AAA9E90").expiry) == THU
    assert not lite.expiry_fixings()


def test_alternative_1_makes_a_basket_that_is_fixed_and_delivered_whole(lite):
    market(lite, chain("AAA9E90"), demerger(1), contracts(f"long,AAA9E90,{MON},2,11"), **PRICES)
    assert terms(lite, "AAA9E90", TUE) == ("AAA9E90X", 100, 1)
    assert row(lite, "AAA9E90", TUE).basket == "BBB=50"
    assert lite.expiry_fixings()[0].fixing == 82 + d(0.5) * 42
    assert paid(lite) == [("long", "exercise", None, 200, -18000), ("long", "exercise", None, 100, 0)]


def test_alternative_5a_rounds_the_basket_and_divides_the_payment(lite):
    market(
        lite, chain("AAA9E90"), demerger("5a", old_shares=3), contracts(f"long,AAA9E90,{MON},1,11"), **PRICES
    )
    assert lite.expiry_fixings()[0].fixing == 82 + d(0.33) * 42
    assert paid(lite) == [
        ("long", "exercise", None, 100, -7200),
        ("long", "exercise", None, 33, -1800),
    ]  # 80%, 20%


@pytest.mark.parametrize(
    ("security", "expected", "basket"),
    [("AAA", ("AAA9L45Y", 100, 2), "BBB=25"), ("BBB", ("AAA9L90Y", 100, 1), "BBB=100")],
)
def test_a_basket_follows_a_split_of_either_share(lite, security, expected, basket):
    market(
        lite, chain(CALL), demerger(1), ex("split", "A2", WED, security, new_shares=2, old_shares=1), **PRICES
    )
    assert (terms(lite, CALL), row(lite, CALL).basket) == (expected, basket)


@pytest.mark.parametrize("security", ["AAA", "BBB"])
def test_a_large_dividend_in_a_basket_goes_to_the_exchange(lite, security):
    market(lite, chain(CALL), demerger(1), ex("dividend", "A2", WED, security, amount=10), **PRICES)
    assert "the series is on a basket" in messages(lite)[0]


def test_alternative_3_creates_a_series_that_holders_get_too(lite):
    held = contracts(f"long,{CALL},{MON},3,11", f"long,AAA9X,{MON},2,105")
    market(lite, chain(CALL, "AAA9X"), demerger(3), held, **PRICES)
    assert terms(lite, "BBB9L36X", WED) == ("BBB9L36X", 50, 1)  # (90 - 72) * 2, and 100 / 2
    assert positions(lite) == [
        ("long", CALL, 3, None),
        ("long", "AAA9X", 2, 84),
        ("long", "BBB9L36X", 3, None),
        ("long", "BBB9XX", 2, 42),  # 84 * 100 + 42 * 50 = 105 * 100
    ]
    lite.cancel_action("A1", reason="withdrawn")
    assert [each.designation for each in lite.series()] == [CALL, "AAA9X"]


def test_a_created_series_with_trades_of_its_own_is_not_undone_silently(lite):
    market(lite, chain(CALL), demerger(3), **PRICES)
    load(lite, contracts(f"long,BBB9L36X,{WED},1,5"))
    with pytest.raises(Refusal, match="BBB9L36X, which was split from AAA9L90 and has trades"):
        lite.cancel_action("A1", reason="withdrawn")


def test_created_series_whose_strikes_round_alike_get_different_marks(lite):
    market(lite, chain(CALL, "AAA9L90.01"), demerger(3), **PRICES)  # 90 - 72 = 90.01 - 72.01
    assert [each.designation for each in lite.series(underlying="BBB")] == ["BBB9L36X", "BBB9L36Y"]


def test_an_alternative_that_needs_the_new_share_asks_for_it(lite):
    market(lite, chain(CALL), ex("spin_off", method="exclude", alternative=1), **PRICES)
    assert "alternative 1 needs other, new_shares and old_shares" in messages(lite)[0]


def test_an_alternative_that_the_rule_does_not_offer_is_refused(lite):
    with pytest.raises(Refusal, match='alternative "3" is not offered'):
        market(lite, chain(CALL), ex("other_rights", method="exclude", alternative=3))


def test_a_forward_price_that_a_deduction_takes_below_zero_is_an_open_item(lite):
    market(lite, chain("AAA9X"), demerger(2), contracts(f"long,AAA9X,{MON},1,15"), **PRICES)
    (item,) = lite.open_items()
    assert (str(item.date), item.subject) == (TUE, "AAA9X")
    assert "a forward price down to -5.00" in item.message  # 15 - (100 - 80)

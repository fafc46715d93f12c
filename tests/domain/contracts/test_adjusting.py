import pytest

from tests.option_answers import d, messages, positions, row, terms
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market

CALL, WHOLE = "AAA9L90", "AAAAD9L90"
RIGHTS = {"new_shares": 1, "old_shares": 4, "price": 50}


@pytest.mark.parametrize(
    ("action", "series", "expected"),
    [
        (ex("bonus_issue", new_shares=1, old_shares=1), CALL, ("AAA9L45X", 100, 2)),
        (ex("bonus_issue", new_shares=1, old_shares=4), CALL, ("AAA9L72X", 125, 1)),
        (ex("split", new_shares=3, old_shares=1), CALL, ("AAA9L30X", 100, 3)),
        (ex("split", new_shares=3, old_shares=2), CALL, ("AAA9L60X", 150, 1)),
        (ex("split", new_shares=1, old_shares=8), CALL, ("AAA9L720X", 13, 1)),  # 12.5 rounds up
        # Pex = (4 * 100 + 50) / 5 = 90, so A = 1.111111, and 90 / A = 81.000008.
        (ex("rights_issue", **RIGHTS), CALL, ("AAA9L81X", 111, 1)),
        (ex("rights_issue", **RIGHTS, alternative=1), CALL, ("AAA9L81X", 100, d(1.111111))),
        (ex("rights_issue", **RIGHTS | {"price": 100}), CALL, (CALL, 100, 1)),
        (ex("dividend", amount=5), CALL, (CALL, 100, 1)),
        (ex("dividend", amount=24), CALL, ("AAA9L72X", 125, 1)),  # A = 76 / 95 = 0.8
        (ex("dividend", amount=4), WHOLE, ("AAAAD9L86.4X", 104, 1)),  # A = 0.96
        (ex("scrip_dividend", amount=4, vwap=80), WHOLE, ("AAAAD9L85.5X", 105, 1)),  # A = 76 / 80
        (ex("capital_repayment", amount=4), CALL, ("AAA9L86.4X", 104, 1)),
        (ex("merger", other="BBB", new_shares=2, old_shares=1), CALL, ("BBB9L45X", 200, 1)),
        (ex("merger", other="BBB", new_shares=1, old_shares=2), CALL, ("BBB9L180X", 50, 1)),
        (ex("placement", shares=100), CALL, (CALL, 100, 1)),
        (ex("rename", new_ticker="NEW"), CALL, ("NEW9L90", 100, 1)),
        (ex("split", new_shares=2, old_shares=1), "AAAFUT9X", ("AAAFUT9XX", 100, 2)),
        (ex("split", new_shares=2, old_shares=1), "AAA9LBO90", ("AAA9LBO45X", 100, 2)),
    ],
)
def test_an_action_adjusts_a_series_from_its_ex_date(lite, action, series, expected):
    market(lite, chain(series), action, AAA=[100], BBB=[50, 50])
    assert terms(lite, series, MON) == (series, 100, 1)
    assert terms(lite, series, TUE) == expected
    assert not messages(lite)


def test_a_days_actions_carry_the_price_and_advance_the_mark_once(lite):
    actions = [ex("dividend", amount=4), ex("split", "A2", new_shares=2, old_shares=1)]
    actions += [ex("rights_issue", "A3", new_shares=1, old_shares=1, price=12)]
    market(lite, chain(CALL), *actions, ex("capital_repayment", "A4", WED, amount=3), AAA=[100, 30, 27])
    # The dividend adjusts nothing, but P = (100 - 4) / 2 = 48. Pex = 30, so A = 1.6, and 45 / 1.6 = 28.125.
    assert terms(lite, CALL, TUE) == ("AAA9L28.13X", 160, 2)
    assert terms(lite, CALL, WED) == ("AAA9L25.32Y", 178, 2)  # A = 27 / 30


def test_a_dividend_in_dollars_counts_at_the_rate_of_the_day_before(lite):
    market(lite, chain(WHOLE), ex("dividend", amount=1, currency="USD"), f"date,currency,rate\n{MON},USD,10")
    assert terms(lite, WHOLE) == ("AAAAD9L81X", 111, 1)


def test_after_a_merger_the_series_follows_the_acquirers_actions(lite):
    merger = ex("merger", other="BBB", new_shares=2, old_shares=1)
    market(
        lite,
        chain(CALL),
        merger,
        ex("split", "B1", WED, "BBB", new_shares=3, old_shares=1),
        AAA=[100],
        BBB=[50, 50, 17],
    )
    assert terms(lite, CALL) == ("BBB9L15Y", 200, 3)
    assert row(lite, CALL).underlying == "BBB"


def test_a_future_at_222_2913_becomes_144_35_in_a_merger_at_1_54(lite):
    held = contracts(f"long,AAAFUT9X,{MON},1,222.2913")
    market(
        lite,
        chain("AAAFUT9X"),
        held,
        ex("merger", other="BBB", new_shares=1.54, old_shares=1),
        AAA=[222],
        BBB=[144, 144],
    )
    assert positions(lite) == [("long", "AAAFUT9X", 1, d(144.35))]
    assert terms(lite, "AAAFUT9X") == ("BBBFUT9XX", 154, 1)


@pytest.mark.parametrize(
    ("actions", "cause"),
    [
        ([ex("split", new_shares=1, old_shares=250)], "would be 0.4, which rounds to 0"),
        ([ex("split", new_shares=20000, old_shares=1)], "the strike of 90 would fall to 0"),
        ([ex("dividend", amount=50, vwap=40)], "50.00 is not below the VWAP of 40.00"),
        ([ex("merger", amount=120)], "not paid in shares alone"),
        ([ex("merger", amount=20, other="BBB", new_shares=1, old_shares=1)], "not paid in shares alone"),
        ([ex("delisting")], "has left the exchange"),
        ([ex("dividend", amount=24), ex("split", "A2", new_shares=1, old_shares=500)], "rounds to 0"),
        ([ex("suspension", "S", MON), ex("dividend", amount=24)], f"AAA has no VWAP on {MON}"),
    ],
)
def test_what_cannot_be_computed_bans_exercise_and_raises_an_item(lite, actions, cause):
    assert str(market(lite, chain(CALL), *actions, AAA=[100], BBB=[50] * 4).last_closed) == THU
    assert terms(lite, CALL) == (CALL, 100, 1)
    assert (row(lite, CALL, MON).exercise_banned, row(lite, CALL).exercise_banned) == (False, True)
    (item,) = (each for each in lite.open_items() if each.subject == CALL)
    assert str(item.date) == TUE
    assert cause in item.message


def test_a_takeover_called_off_after_the_conversion_goes_to_the_exchange(lite):
    merger = ex("merger", other="BBB", new_shares=2, old_shares=1)
    market(lite, chain(CALL), merger, ex("takeover_called_off", "A2", WED), AAA=[100], BBB=[50] * 3)
    assert "already been converted" in messages(lite)[0]

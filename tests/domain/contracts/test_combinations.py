"""Actions and rulings that meet on one series. Each figure is worked out beside its test."""

import pytest

from commands.handlers.calendar import RecordClosure
from commands.handlers.derivatives.contracts import RecordContracts
from commands.handlers.derivatives.rulings import CloseOutSeries, EndSeries, SetBasket, SetTerms
from commands.handlers.derivatives.series import ListSeries
from tests.option_answers import d, messages, paid, positions, row, terms
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, demerger, ex, market, quotes, rule
from tests.tiny import load, securities


def test_a_rights_issue_is_priced_after_a_right_that_parted_the_same_day(lite):
    # F = 20 / 2 = 10, so P = 90 and Pex = (90 + 50) / 2 = 70. A = 1.285714, and 90 / A = 70.00.
    rights = ex("rights_issue", "A2", new_shares=1, old_shares=1, price=50)
    market(lite, chain("AAA9L100"), demerger("5b", vwap=20), rights, AAA=[100, 70])
    assert terms(lite, "AAA9L100") == ("AAA9L70X", 129, 1)


def test_a_share_that_is_in_a_basket_twice_splits_once(lite):
    # 50 and 50 BBB for a contract are 100 and 100 after 2:1.
    split = ex("split", "A3", THU, "BBB", new_shares=2, old_shares=1)
    again = demerger("1", id="A2", day=WED)
    market(lite, chain("AAA9L100"), demerger("1"), again, split, AAA=[100, 90, 80, 80], BBB=[20, 20, 20, 10])
    assert row(lite, "AAA9L100").basket == "BBB=100|BBB=100"


def test_a_share_that_merges_into_its_own_basket_splits_once(lite):
    # 100 AAA and 50 BBB become 400 and 50 BBB at 25. A 2:1 split then gives two such contracts at 12.50.
    merger = ex("merger", "A2", WED, other="BBB", new_shares=4, old_shares=1)
    split = ex("split", "A3", THU, "BBB", new_shares=2, old_shares=1)
    market(lite, chain("AAA9L100"), demerger("1"), merger, split, AAA=[100, 90], BBB=[20, 20, 20, 10])
    assert terms(lite, "AAA9L100") == ("BBB9L12.5Z", 400, 2)
    assert row(lite, "AAA9L100").basket == "BBB=50"


def test_a_second_demerger_divides_only_the_payment_that_the_first_has_left(lite):
    # 100 falls to 80 and then to 60: of the 5,000 paid, 20% is for BBB, 20% for ZZZ and 60% for AAA.
    second, held = demerger("5a", id="A2", day=WED, other="ZZZ"), contracts(f"a,AAA9E50,{MON},1,")
    market(lite, chain("AAA9E50"), held, demerger("5a"), second, AAA=[100, 80, 60, 60], BBB=[40] * 4)
    assert {each.instrument: each.payment for each in lite.settlements()} == {
        "AAA": -3000,
        "BBB": -1000,
        "ZZZ": -1000,
    }


def test_a_series_that_a_demerger_made_is_adjusted_on_its_first_day(lite):
    # Its price of (100 - 80) * 2 = 40 is from Tuesday's VWAP, so from before Wednesday's split.
    split, held = ex("split", "A2", WED, "BBB", new_shares=2, old_shares=1), contracts(f"a,AAA9X,{MON},3,100")
    market(lite, chain("AAA9L100", "AAA9X"), held, demerger("3"), split, AAA=[100, 80, 80], BBB=[40, 40, 20])
    assert terms(lite, "BBB9L40X") == ("BBB9L20X", 50, 2)
    assert positions(lite) == [("a", "AAA9X", 3, 80), ("a", "BBB9XX", 6, 20)]
    assert [step.cause for step in lite.series_history("BBB9L40X")] == ["listing", "split"]


def test_terms_that_replace_a_next_day_adjustment_leave_alone_what_began_on_the_ex_date(lite):
    # Monday's forward at 100 becomes 80. Tuesday's at 80, and Tuesday's strike of 80, are ex already.
    held = contracts(f"cum,AAA9X,{MON},1,100", f"ex,AAA9X,{TUE},1,80")
    market(lite, chain("AAA9X"), chain("AAA9L80", listed_on=TUE), held, demerger("4"), AAA=[100, 80, 80])
    rule(lite, SetTerms, "AAA", WED, factor="0.8")
    assert positions(lite) == [("cum", "AAA9X", 1, 80), ("ex", "AAA9X", 1, 80)]
    assert terms(lite, "AAA9L80") == ("AAA9L80", 100, 1)
    assert [[line.new_size for line in lite.notice("AAA", day)] for day in (TUE, WED)] == [[125], [125]]


def test_a_future_traded_on_a_day_that_turns_out_a_closure_is_still_settled(lite):
    # Bought at 100 and fixed at 110: 10 * 100.
    days = [MON, WED, THU]
    files = securities("AAA", "ZZZ"), quotes(days, AAA=[100, 100, 110]), chain("AAAFUT9E")
    load(lite, *files, contracts(f"a,AAAFUT9E,{TUE},1,100"))
    lite.execute(RecordClosure(date=TUE), reason="outage")
    lite.close()
    assert sum(each.cash or 0 for each in lite.settlements()) == 1000


def test_an_exercise_from_before_a_corrected_listing_delivers_nothing(lite):
    market(lite, chain("AAA9L90"), contracts(f"a,AAA9L90,{MON},2,"))
    lite.execute(RecordContracts(account="a", series="AAA9L90", trade_date=TUE, contracts=1, kind="exercise"))
    lite.execute(ListSeries(designation="AAA9L90", listed_on=WED), correct=True, reason="typo")
    lite.redecide(TUE, reason="the shares go back")
    assert paid(lite) == []
    assert ["does not count" in said for said in messages(lite)] == [True, True]


def test_an_exercise_on_the_day_of_a_close_out_is_paid_by_the_offer(lite):
    # (130 - 90) * 100.
    market(lite, chain("AAA9L90"), contracts(f"a,AAA9L90,{MON},1,"))
    rule(lite, CloseOutSeries, "AAA", WED, offer_date=MON, price=130, rate=0, volatility="0.3")
    lite.execute(RecordContracts(account="a", series="AAA9L90", trade_date=WED, contracts=1, kind="exercise"))
    lite.redecide(WED, reason="the exercise came first")
    assert paid(lite) == [("a", "exercise", 4000, None, None)]


def test_an_exercise_in_cash_asks_for_a_fixing_for_as_long_as_it_has_none(lite):
    series = f"designation,listed_on,settlement,style\nAAA9L90,{MON},cash,american"
    market(lite, series, contracts(f"a,AAA9L90,{MON},1,"), AAA=[100])
    lite.execute(RecordContracts(account="a", series="AAA9L90", trade_date=TUE, contracts=1, kind="exercise"))
    load(lite, quotes(AAA=[100, None]))
    lite.close()
    assert ["there is no fixing that day" in said for said in messages(lite)] == [True]
    load(lite, quotes(AAA=[100, 95]), correct=True, reason="late trade")
    assert (messages(lite), paid(lite)) == ([], [("a", "exercise", 500, None, None)])


def test_an_ending_that_answers_a_delisting_lets_that_days_split_apply(lite):
    # Two contracts at 45, each paid (60 - 45) * 100.
    actions = ex("split", new_shares=2, old_shares=1), ex("delisting", "A2")
    market(lite, chain("AAA9L90"), contracts(f"a,AAA9L90,{MON},1,"), *actions, AAA=[120], BBB=[1, 1])
    rule(lite, EndSeries, "AAA", TUE, cause="delisting", fixing=60)
    assert paid(lite) == [("a", "exercise", 3000, None, None)]


@pytest.mark.parametrize(
    ("command", "given", "day", "expected"),
    [
        (SetBasket, {"instrument": {"BBB": 1}}, TUE, ("AAA9L45X", 100, 2)),
        (SetTerms, {"factor": "0.4"}, WED, ("AAA9L36X", 250, 1)),
    ],
)
def test_a_basket_answers_only_the_rights_and_new_terms_the_whole_day(lite, command, given, day, expected):
    actions = ex("split", new_shares=2, old_shares=1), ex("other_rights", "A2", method="fixed_price")
    market(lite, chain("AAA9L90"), *actions, AAA=[100, None, 40])
    rule(lite, command, "AAA", day, **given)
    assert terms(lite, "AAA9L90") == expected


@pytest.mark.parametrize("rights_alternative", [1, 2])
@pytest.mark.parametrize("alternative", ["1", "2", "3", "4", "5a", "5b", "5c"])
def test_the_price_is_carried_through_a_demerger_to_that_days_rights_issue(
    lite, alternative, rights_alternative
):
    # Half a BBB at 40 takes AAA from 100 to 80, and the 1:1 issue at 60 takes it to 70. So A is 80 / 70.
    rights = ex("rights_issue", "R", new_shares=1, old_shares=1, price=60, alternative=rights_alternative)
    held = contracts(f"a,AAA9E,{MON},70,100")
    market(lite, chain("AAA9E"), held, demerger(alternative), rights, AAA=[100, 70, 70, 70], BBB=[40] * 4)
    assert [step.factor for step in lite.series_history("AAA9E") if step.cause == "rights issue"] == [
        d(1.142857)
    ]
    # At theoretical prices, 700,000 in contracts gains nothing but the rounding of a size.
    assert abs(sum(each.cash for each in lite.settlements())) <= 700


@pytest.mark.parametrize(
    ("series", "action", "value"),
    [
        ("AAA9X", ex("dividend", day="2019-09-02", amount=4), 126),
        ("AAA9X", ex("special_dividend", day="2019-09-02", amount=30), d(123.5)),  # 5% of 130
        ("AAA9X", ex("capital_repayment", day="2019-09-02", amount=4), 130),
        ("AAA9X", ex("dividend", day="2020-01-02", amount=4), 130),
        ("AAAAD9X", ex("dividend", day="2019-09-02", amount=4), 130),
    ],
)
def test_a_close_out_counts_a_recorded_dividend_as_far_as_it_would_not_adjust(lite, series, action, value):
    market(lite, chain(series))
    rule(lite, CloseOutSeries, "AAA", WED, offer_date=MON, price=130, rate=0)
    load(lite, action)
    assert lite.expiry_fixings()[0].value == value

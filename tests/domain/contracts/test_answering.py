"""A ruling answers only what it is about, and only what was known when it was given."""

import pytest

from commands.handlers.adjustments import AdjustIndex, CancelAdjustment
from commands.handlers.derivatives import rulings
from tests.editions import first_edition
from tests.option_answers import d, messages, paid, row, terms
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market, quotes, rule
from tests.tiny import composition, index, load

CALL = "AAA9L90"
REPAYMENT = ex("capital_repayment", amount=20)
SPLIT = {"new_shares": 2, "old_shares": 1}


def correct(ledger, *files):
    return load(ledger, *files, correct=True, reason="a correction")


@pytest.mark.parametrize(
    ("command", "given"),
    [
        (rulings.SettleInCash, {}),
        (rulings.LiftBan, {}),
        (rulings.SetBasket, {}),
        (rulings.EndSeries, {"cause": "compulsory_acquisition", "fixing": 80}),
    ],
)
def test_an_adjustment_that_waits_for_a_vwap_goes_on_waiting(lite, command, given):
    listing = f"designation,listed_on,settlement\nAAA9E90,{MON},cash"
    market(lite, listing, contracts(f"a,AAA9E90,{MON},1,"), REPAYMENT, AAA=[None, 80, 80, 80])
    rule(lite, command, "AAA", WED, **given)
    assert (paid(lite), "has no VWAP" in messages(lite)[0]) == ([], True)
    correct(lite, quotes(AAA=[100]))
    assert (paid(lite), messages(lite)) == ([("a", "exercise", 125 * (80 - 72), None, None)], [])


def test_terms_that_are_set_for_one_action_leave_an_earlier_one_waiting(lite):
    market(lite, chain(CALL), REPAYMENT, ex("split", "S", WED, **SPLIT), AAA=[None, 80, 40])
    rule(lite, rulings.SetTerms, "AAA", WED, factor=d(0.5))
    assert row(lite, CALL).exercise_banned
    correct(lite, quotes(AAA=[100]))
    assert (terms(lite, CALL), messages(lite)) == (("AAA9L36Y", 250, 1), [])


def test_terms_that_are_set_before_the_close_answer_a_vwap_that_is_already_missing(lite):
    market(lite, chain(CALL), REPAYMENT, AAA=[None])
    load(lite, quotes([TUE, WED], AAA=[80, 80]))
    rule(lite, rulings.SetTerms, "AAA", WED, factor=d(0.8))
    lite.close()
    correct(lite, quotes(AAA=[100]))
    assert (terms(lite, CALL), messages(lite)) == (("AAA9L72X", 125, 1), [])


@pytest.mark.parametrize("late", [ex("split", "S", **SPLIT), ex("capital_repayment", amount=60)])
def test_an_action_that_a_ruling_never_saw_holds_the_series_until_it_is_repeated(lite, late):
    market(lite, chain(CALL), REPAYMENT)
    rule(lite, rulings.SetTerms, "AAA", TUE, factor=d(0.8))
    correct(lite, late)
    assert (terms(lite, CALL), row(lite, CALL).exercise_banned) == (("AAA9L72X", 125, 1), True)
    assert "was given before that was known" in messages(lite)[0]
    lite.execute(
        rulings.SetTerms(subject="AAA", effective_date=TUE, factor=d(0.8)), correct=True, reason="seen"
    )
    assert (terms(lite, CALL), messages(lite)) == (("AAA9L72X", 125, 1), [])


def test_a_strike_that_is_set_does_not_hide_an_earlier_split_or_outlive_its_action_in_silence(lite):
    market(lite, chain(CALL), ex("capital_repayment", day=WED, amount=20))
    rule(lite, rulings.SetTerms, CALL, WED, strike=70)
    load(lite, ex("split", "S", **SPLIT))
    assert ["before the split (S) was known" in said for said in messages(lite)] == [True]
    lite.cancel_action("S", reason="wrong share")
    lite.cancel_action("A1", reason="wrong share")
    assert ["A1, which has since been cancelled" in said for said in messages(lite)] == [True]


def test_an_ending_answers_a_delisting_and_a_dividend_that_adjusts_nothing(lite):
    market(lite, chain(CALL), ex("delisting"), ex("dividend", "D", amount=1), AAA=[100], BBB=[1] * 3)
    rule(lite, rulings.EndSeries, "AAA", WED, cause="delisting", fixing=95)
    assert (lite.expiry_fixings()[0].fixing, messages(lite)) == (95, [])


def rebased(ledger):
    files = index("OBX", base_value=800), composition("OBX", AAA=10), chain("OBX9E780", "OBX9E")
    marks = f"series,date,fixing\nOBX9E,{MON},800\nOBX9E,{TUE},200\nOBX9E,{WED},200"
    market(ledger, *files, marks, contracts(f"a,OBX9E780,{MON},1,", f"a,OBX9E,{MON},1,800"), AAA=[100])
    ledger.execute(
        AdjustIndex(id="R", index="OBX", type="rebase", effective_date=TUE, level=200), reason="4:1"
    )
    load(ledger, quotes(AAA=[100] * 4))
    ledger.close()


def test_a_rebased_index_holds_its_series_for_the_exchange(ledger):
    rebased(ledger)
    assert sorted(item.subject for item in ledger.open_items()) == ["OBX9E", "OBX9E780"]
    assert [each.cash for each in ledger.settlements()] == [0, None, None, None]
    assert ledger.explain_series("OBX9E780").steps[-1].cause == "rebasing"
    rule(ledger, rulings.SetTerms, "OBX", TUE, factor=d(0.25), contracts=4)
    last = [(each.contracts, each.cash) for each in ledger.settlements(start=THU)]
    assert (last, messages(ledger)) == ([(4, 4 * 100 * (200 - 195)), (4, 0)], [])


def test_a_rebasing_that_is_cancelled_frees_the_series(lite):
    rebased(lite)
    lite.execute(CancelAdjustment(index="OBX", id="R"), reason="wrong index")
    assert [each.cash for each in lite.settlements(series="OBX9E780")] == [100 * (800 - 780)]


def test_the_first_edition_leaves_the_series_of_a_rebased_index_as_they_are(lite):
    with first_edition():
        rebased(lite)
    assert (lite.settlements(series="OBX9E780")[0].kind, messages(lite)) == ("lapse", [])
    lite.adopt_edition(reason="mended")
    assert {item.subject for item in lite.open_items()} == {"OBX9E", "OBX9E780"}


def test_moving_an_expiry_tells_what_it_leaves_and_what_it_passes(lite):
    market(lite, chain("AAA9E90", CALL), ex("dividend", day="2019-09-02", amount=9))
    said = " ".join(rule(lite, rulings.MoveExpiry, "AAA", WED, expiry="2019-06-03").warnings)
    assert "The expiry of AAA9E90 is not moved" in said
    assert "before the dividend (A1) of 2019-09-02" in said


def test_a_merger_into_a_share_in_another_currency_asks_for_a_rate(lite):
    abroad = "ticker,name,listed_on,shares,currency\nUSA,Company USA,2010-01-04,1000,USD"
    merger = ex("merger", other="USA", new_shares=1, old_shares=1)
    rates = "\n".join(["date,currency,rate", *(f"{day},USD,10" for day in (MON, TUE, WED))])
    market(lite, abroad, rates, chain(CALL), merger, AAA=[100], USA=[10] * 3)
    assert "has passed to USA, which is quoted in USD" in messages(lite)[0]
    rule(lite, rulings.ConvertCurrency, "USA", WED, currency="USD", factor=d(0.1))
    assert (row(lite, CALL).strike, messages(lite)) == (9, [])

import pytest

from commands.handlers.derivatives import rulings
from commands.handlers.derivatives.contracts import RecordContracts
from domain.values import Refusal
from tests.option_answers import d, messages, paid, positions, row, terms
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market, quotes, rule
from tests.tiny import DAYS, load, securities

CALL = "AAA9L90"
HELD = contracts(f"long,{CALL},{MON},2,12", f"long,AAA9X,{MON},1,105")


def test_terms_set_by_the_exchange_replace_the_rules_until_cancelled(lite):
    market(lite, chain(CALL, "AAA9X"), HELD, ex("dividend", amount=24))
    rule(lite, rulings.SetTerms, "AAA", TUE, factor=d(0.5))
    assert terms(lite, CALL) == ("AAA9L45X", 200, 1)
    assert positions(lite)[1] == ("long", "AAA9X", 1, d(52.5))
    assert rule(lite, rulings.SetTerms, "AAA", TUE, factor=d(0.5)).skipped == 1
    rule(lite, rulings.SetTerms, CALL, TUE, strike=66, contracts=2)
    assert terms(lite, CALL) == ("AAA9L66X", 100, 2)
    assert [each.reason for each in lite.rulings()] == ["notice 12"] * 2
    for each in lite.rulings():
        lite.execute(rulings.CancelRuling(id=each.id), reason="reconsidered")
    assert terms(lite, CALL) == ("AAA9L72X", 125, 1)


def test_a_ruling_resolves_an_item_and_a_late_vwap_does_not_adjust_twice(lite):
    market(lite, chain(CALL), ex("dividend", amount=24), AAA=[None, 76, 76])
    rule(lite, rulings.SetTerms, "AAA", WED, factor=d(0.8))
    assert [row(lite, CALL, day).exercise_banned for day in (TUE, WED)] == [True, False]
    load(lite, f"date,security,last,vwap\n{MON},AAA,100,100", correct=True, reason="found")
    assert (terms(lite, CALL), messages(lite)) == (("AAA9L72X", 125, 1), [])


def test_a_split_into_classes_makes_both_underlie(lite):
    held = contracts(f"long,AAA9E90,{MON},1,11")
    market(lite, chain("AAA9E90"), held, AAA=[100, 60, 60, 62], BBB=[None, 20, 20, None])
    rule(lite, rulings.SetBasket, "AAA", TUE, instrument={"BBB": 2})
    assert f"BBB has no trade on {THU}" in messages(lite)[0]
    rule(lite, rulings.SetExpiryFixing, "BBB", THU, fixing=21)
    assert lite.expiry_fixings()[0].fixing == 62 + 2 * 21


def test_a_change_of_currency_converts_strikes_and_forward_prices(lite):
    market(lite, chain(CALL, "AAA9X"), HELD)
    rule(lite, rulings.ConvertCurrency, "AAA", WED, currency="SEK", factor=d(1.1))
    assert (terms(lite, CALL), row(lite, CALL).currency) == (("AAA9L99X", 100, 1), "SEK")
    assert positions(lite)[1][-1] == d(115.5)


def test_a_ban_refuses_exercise_until_it_is_lifted(lite):
    market(lite, chain(CALL, "AAA9X"), HELD)
    rule(lite, rulings.BanExercise, "AAA", TUE)
    exercise = RecordContracts(account="long", series=CALL, trade_date=WED, contracts=1, kind="exercise")
    with pytest.raises(Refusal, match="exercise is banned that day"):
        lite.execute(exercise)
    rule(lite, rulings.LiftBan, CALL, WED)
    lite.execute(exercise)
    assert paid(lite) == [("long", "exercise", None, 100, -9000)]


def test_a_class_has_its_later_expiries_moved_and_a_series_any(lite):
    market(lite, chain(CALL, "AAA9E90", "AAA9E95"))
    rule(lite, rulings.MoveExpiry, "AAA", TUE, expiry="2019-06-03")
    rule(lite, rulings.MoveExpiry, "AAA9E95", WED, expiry="2019-05-21")
    assert [str(each.expiry) for each in lite.series()] == ["2019-06-03", THU, "2019-05-21"]


def test_a_ruling_for_a_later_day_takes_effect_when_that_day_closes(lite):
    market(lite, chain(CALL))
    rule(lite, rulings.SetTerms, CALL, THU, deduction=5)
    assert (row(lite, CALL).strike, lite.notice("AAA")[0].new_strike) == (90, 85)
    load(lite, quotes([THU], AAA=[95]))
    lite.close()
    assert row(lite, CALL).strike == 85


@pytest.mark.parametrize(
    ("cause", "fixing", "cash"),
    [("bankruptcy", 0, [None, -10500]), ("compulsory_acquisition", 120, [6000, 1500])],
)
def test_series_on_a_delisted_share_end_in_cash(lite, cause, fixing, cash):
    market(lite, chain(CALL, "AAA9X"), HELD, ex("delisting"), AAA=[100], BBB=[1] * 4)
    rule(lite, rulings.EndSeries, "AAA", WED, cause=cause, fixing=fixing)
    assert [each.cash for each in lite.settlements()] == cash
    assert (messages(lite), list(lite.series(THU)), lite.expiry_fixings()[0].section) == ([], [], "A.2.2.10")


def test_a_takeover_closes_options_at_the_implied_volatility_and_forwards_at_fair_value(lite):
    # One step and no interest make the tree short enough to do by hand. With 365 days left, a call at the
    # money is worth S * (u - 1) / (u + 1). A premium of 20 gives u = 1.5, a volatility of ln 1.5 = 0.405465.
    rows = (f"{each},{MON},2020-05-12" for each in ("AAA0E100", "AAA0Q", "AAA0E150"))
    listing = "\n".join(["designation,listed_on,expiry", *rows])
    held = contracts(f"long,AAA0E100,{MON},2,20", f"long,AAA0Q,{MON},1,101")
    marks = f"series,date,bid,ask\nAAA0E100,{MON},19,21\nAAA0E100,{TUE},40,42"
    market(lite, listing, held, marks, ex("merger", day=WED, amount=130), AAA=[100, 129], BBB=[1] * 3)
    offer = {"offer_date": TUE, "price": 130, "rate": 0, "steps": 1}
    rule(lite, rulings.CloseOutSeries, "AAA", WED, **offer)
    # With 363 days left, u = 1.498333 and p = 1 / (1 + u) = 0.400267. (130 * u - 100) * p = 37.94.
    assert [(each.value, each.volatility) for each in lite.expiry_fixings()] == [
        (d(37.94), d(0.405465)),
        (130, None),
    ]
    assert paid(lite) == [("long", "close-out", 7588, None, None), ("long", "close-out", 2900, None, None)]
    assert "no price of it in the ten trading days" in messages(lite)[0]
    rule(lite, rulings.CloseOutSeries, "AAA0E150", WED, **offer, volatility=d(0.405465))
    assert (lite.expiry_fixings()[2].value, messages(lite)) == (d(17.93), [])  # (130 * u - 150) * p


def test_expected_dividends_lower_the_fair_value_except_in_the_class_ad(lite):
    market(lite, chain("AAA9X", "AAAAD9X"))
    rule(
        lite,
        rulings.CloseOutSeries,
        "AAA",
        WED,
        offer_date=TUE,
        price=130,
        rate=d(0.05),
        dividend={"2019-07-27": 4},
    )
    # 73 and 219 days: (130 - 4 * exp(-0.01)) * exp(0.03) = 129.878, and 130 * exp(0.03) = 133.959.
    assert [each.value for each in lite.expiry_fixings()] == [d(129.88), d(133.96)]


@pytest.mark.parametrize(
    ("command", "subject", "day", "given", "fault"),
    [
        (rulings.SetTerms, "AAA", TUE, {"strike": 5}, "needs one option series"),
        (rulings.SetTerms, CALL, TUE, {"deduction": 95}, "would fall to -5"),
        (rulings.SetTerms, "BBB", TUE, {}, "not within the life of any series on BBB"),
        (rulings.LiftBan, "AAA9L91", TUE, {}, "is not a known designation"),
        (rulings.BanExercise, CALL, "2019-05-17", {}, "is not a trading day"),
        (rulings.MoveExpiry, CALL, TUE, {"expiry": "2019-05-18"}, "is not a trading day"),
        (rulings.SetBasket, CALL, TUE, {"instrument": {"AAA": 1}}, "the underlying share itself"),
        (rulings.ConvertCurrency, CALL, TUE, {"currency": "NOK", "factor": 2}, "is already that"),
        (rulings.CloseOutSeries, CALL, TUE, {"offer_date": MON, "price": 9, "rate": 2}, "is 200% a year"),
    ],
)
def test_a_faulty_ruling_is_refused(lite, command, subject, day, given, fault):
    load(lite, securities("AAA", "BBB"), chain(CALL))
    with pytest.raises(Refusal, match=fault):
        rule(lite, command, subject, day, **given)


def test_a_ruling_needs_a_reason(lite):
    load(lite, securities("AAA"), chain(CALL))
    with pytest.raises(Refusal, match="needs a reason"):
        lite.execute(rulings.LiftBan(subject=CALL, effective_date=DAYS[1]))

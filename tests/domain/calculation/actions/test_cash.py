from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.three_indices import EX, UNMOVED, about, closes, market, run, shares
from tests.tiny import DAYS, action, levels, load

USD = f"date,currency,rate\n{DAYS[0]},USD,8\n{EX},USD,9"


@pytest.mark.parametrize("kind", ["dividend", "scrip_dividend"])
def test_an_ordinary_dividend_is_reinvested_in_full_at_85_percent_or_not_at_all(lite, kind):
    run(lite, action("D", EX, "AAA", kind, amount=10), AAA=[92])
    # In thousands. DAILY: 192 against 200 less 10. CHAIN: 96 against 100 less 5. DIVISOR adds the 5 on top.
    assert closes(lite) == about("192/190", "96/95", "101/100")
    assert closes(lite, "price") == about("192/200", "96/100", "96/100")
    assert closes(lite, "net") == about("192/191.5", "96/95.75", "100.25/100")
    assert shares(lite, "AAA") == (1000, 500, 500)


@pytest.mark.parametrize("kind", ["special_dividend", "capital_repayment"])
def test_special_cash_is_a_dividend_in_the_chain_and_changes_the_divisor(lite, kind):
    run(lite, action("D", EX, "AAA", kind, amount=10), AAA=[92])
    assert closes(lite) == about("192/190", "96/95", "96/95")
    assert closes(lite, "price") == about("192/200", "96/100", "96/95")
    assert [(row.divisor, row.xd_points) for row in lite.divisors("DIVISOR")] == [(100, 0), (95, 0)]


def test_xd_points_count_the_shares_held_before_that_days_split(lite):
    split = action("S", EX, "AAA", "split", new_shares=2, old_shares=1)
    run(lite, action("D", EX, "AAA", "dividend", amount=10), split, AAA=[45])
    day = lite.divisors("DIVISOR")[1]
    # 500 shares * 10, over a divisor of 100.
    assert (day.divisor, day.xd_points, day.xd_points_net) == (100, 50, Decimal("42.5"))
    assert closes(lite) == UNMOVED


def test_a_foreign_dividend_is_converted_at_the_rate_of_the_day_before(lite):
    run(lite, USD, action("D", EX, "AAA", "dividend", amount="0.5", currency="USD"))
    assert lite.factors("AAA")[0].dividend == 4


def test_the_issuers_nok_amount_comes_before_any_rate(lite):
    run(lite, action("D", EX, "AAA", "dividend", amount="0.5", currency="USD", nok_amount="4.2"))
    assert lite.factors("AAA")[0].dividend == Decimal("4.2")


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"amount": 1, "currency": "EUR"}, "no EUR rate for 2019-05-13"),
        (
            {"amount": 100},
            "dividend of 100.00 for AAA on 2019-05-14 is not below its previous close of 100.00",
        ),
    ],
)
def test_cash_that_cannot_be_paid_stops_the_close_or_if_the_day_is_closed_the_import(lite, terms, said):
    load(lite, *market(action("D", EX, "AAA", "dividend", **terms)))
    with pytest.raises(Refusal, match=said):
        lite.close()
    assert levels(lite, "CHAIN") == [1000]
    lite.cancel_action("D", reason="wrong")
    head = lite.close().position
    with pytest.raises(Refusal, match=f"file1.csv row 2.*{said}"):
        load(lite, action("E", EX, "AAA", "dividend", **terms))
    assert lite.head().position == head


def test_a_days_cash_is_held_against_the_price_together(lite):
    both = (
        action("D", EX, "AAA", "dividend", amount=60),
        action("R", EX, "AAA", "capital_repayment", amount=40),
    )
    with pytest.raises(Refusal, match=r"less 60\.00 of other cash"):
        run(lite, *both)

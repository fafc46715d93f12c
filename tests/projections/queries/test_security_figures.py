from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.three_indices import EX, run
from tests.tiny import DAYS, action, load

NEXT = DAYS[2]


def test_prices_are_back_adjusted_for_capital_changes_and_for_dividends_too(ledger):
    split = action("S", NEXT, "AAA", "split", new_shares=2, old_shares=1)
    run(ledger, action("D", EX, "AAA", "dividend", amount=10), split, AAA=[90, 45])
    assert [(row.price, row.adjusted, row.total_return_adjusted) for row in ledger.prices("AAA")] == [
        (100, 50, 45),
        (90, 45, 45),
        (45, 45, 45),
    ]
    assert ledger.factors("AAA")[0].cumulative_total_return_factor == Decimal("0.45")
    assert [row.outstanding for row in ledger.shares("AAA")] == [1000, 2000]
    assert [row.outstanding for row in ledger.shares("AAA", EX)] == [1000]


@pytest.mark.parametrize(
    ("ask", "said"),
    [
        (lambda ledger: ledger.divisors("CHAIN"), "has no divisor"),
        (lambda ledger: ledger.levels("DIVISOR", "fixing"), 'has no variant "fixing"'),
        (lambda ledger: ledger.levels("CHAIN", currency="EUR"), "no EUR rate for 2019-05-13"),
        (lambda ledger: ledger.prices("AAA", EX, DAYS[0]), "ends before it starts"),
    ],
)
def test_a_question_with_no_answer_is_refused(lite, ask, said):
    with pytest.raises(Refusal, match=said):
        ask(run(lite))


def coming(ledger, *files):
    load(run(ledger), *files)
    return {(row.ticker, row.index): row for row in ledger.upcoming()}


def test_the_notice_gives_each_index_its_own_shares_and_points(lite):
    rights = action("R", NEXT, "AAA", "rights_issue", new_shares=1, old_shares=1, price=50)
    rows = coming(lite, rights, action("D", NEXT, "BBB", "dividend", amount=5))
    chain, divisor = rows["AAA", "CHAIN"], rows["AAA", "DIVISOR"]
    assert (chain.start_price, chain.shares_before, chain.shares_after, divisor.shares_after) == (
        75,
        500,
        1000,
        500,
    )
    assert (chain.weight_after, rows["BBB", "CHAIN"].dividend_points) == (
        Decimal("0.625"),
        40,
    )  # 75/120, 5/125


def test_the_notice_shows_what_a_removal_at_a_set_price_costs(lite):
    rows = coming(lite, action("X", NEXT, "BBB", "delisting", price=10))
    assert (rows["BBB", "DAILY"].removal_points, rows["BBB", "CHAIN"].removal_points) == (200, 400)


def test_a_foreign_dividend_is_estimated_at_the_latest_rate_which_the_close_does_not_use(lite):
    rates = f"date,currency,rate\n{DAYS[0]},USD,7\n{EX},USD,8"
    rows = coming(lite, rates, action("D", DAYS[3], "AAA", "dividend", amount=1, currency="USD"))
    assert rows["AAA", "CHAIN"].dividend == 8
    assert lite.upcoming().notes == (
        "D is estimated at the USD rate of 2019-05-14. It needs that of 2019-05-15.",
    )
    load(lite, f"date,security,last\n{NEXT},AAA,100\n{DAYS[3]},AAA,92")
    with pytest.raises(Refusal, match="no USD rate for 2019-05-15"):
        lite.close()


def test_an_action_that_the_close_will_refuse_is_listed_with_the_cause(lite):
    rows = coming(lite, action("D", NEXT, "AAA", "dividend", amount=100))
    assert rows["AAA", None].start_price is None
    assert "is not below its previous close" in lite.upcoming().notes[0]

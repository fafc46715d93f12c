from decimal import Decimal

import pytest

from tests.three_indices import EX, UNMOVED, about, closes, run, shares
from tests.tiny import action


@pytest.mark.parametrize(
    ("kind", "new", "old", "factor", "outstanding"),
    [("split", 2, 1, "0.5", 2000), ("split", 1, 10, "10", 100), ("bonus_issue", 1, 4, "0.8", 1250)],
)
def test_splits_and_bonus_issues_scale_every_index(lite, kind, new, old, factor, outstanding):
    run(lite, action("S", EX, "AAA", kind, new_shares=new, old_shares=old), AAA=[110 * Decimal(factor)])
    assert lite.factors("AAA")[0].factor == Decimal(factor)
    assert shares(lite, "AAA") == (outstanding, outstanding / 2, outstanding / 2)
    assert closes(lite) == (1050, 1050, 1050)  # Half of each index rises 10%.


def test_a_rights_issue_adds_shares_except_under_the_divisor_method(lite):
    run(lite, action("R", EX, "AAA", "rights_issue", new_shares=1, old_shares=4, price=50), AAA=[92])
    assert lite.factors("AAA")[0].factor == Decimal("0.9")  # (4 * 100 + 50) / 5 = 90
    assert shares(lite, "AAA") == (1250, 625, 500)
    assert closes(lite) == about("215/212.5", "107.5/106.25", "96/95")


@pytest.mark.parametrize("price", [90, 120])
def test_rights_priced_at_or_above_the_price_after_cash_change_nothing(lite, price):
    rights = action("R", EX, "AAA", "rights_issue", new_shares=1, old_shares=4, price=price)
    run(lite, rights, action("D", EX, "AAA", "dividend", amount=10))
    assert (lite.factors("AAA")[0].factor, shares(lite, "AAA")) == (1, (1000, 500, 500))


def test_one_days_actions_apply_in_the_rules_order_whatever_their_ids(lite):
    run(
        lite,
        action("1", EX, "AAA", "rights_issue", new_shares=1, old_shares=1, price=8),
        action("2", EX, "AAA", "bonus_issue", new_shares=1, old_shares=4),
        action("3", EX, "AAA", "split", new_shares=2, old_shares=1),
        action("4", EX, "AAA", "spin_off", method="valuation", amount=20),
        action("5", EX, "AAA", "special_dividend", amount=20),
    )
    # 100, less 20 is 80, less 20 is 60, halved is 30, four fifths is 24, and (24 + 8) / 2 is 16.
    assert lite.prices("AAA")[1].price == 16
    assert (lite.factors("AAA")[0].factor, lite.factors("AAA")[0].dividend) == (Decimal("0.2"), 20)
    assert shares(lite, "AAA") == (5000, 2500, 1250)
    assert closes(lite) == UNMOVED


def test_shares_are_never_rounded(lite):
    run(lite, action("S", EX, "AAA", "split", new_shares=1, old_shares=3))
    assert shares(lite, "AAA")[0] == Decimal("333.33333333333333333")

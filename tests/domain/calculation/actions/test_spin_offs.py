from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.three_indices import CHILD, EX, UNMOVED, about, closes, run, shares
from tests.tiny import DAYS, action, composition, held, index, levels

DIRECT = action("S", EX, "AAA", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2)


@pytest.mark.parametrize("kind", ["spin_off", "other_rights"])
def test_a_child_enters_at_0_beside_its_parent(lite, kind):
    run(lite, CHILD, DIRECT.replace("spin_off", kind), AAA=[80, 80], KID=[44, 44])
    assert shares(lite, "KID") == (500, 250, 250)
    assert closes(lite) == about("202/200", "101/100", "101/100")  # 80 + 44 / 2 for what was 100.
    assert shares(lite, "KID", DAYS[2]) == (800, 250, 250)  # A daily index goes over to its eligible shares.


def test_a_child_that_has_not_traded_stays_at_0_so_that_its_value_comes_back(lite):
    run(lite, CHILD, DIRECT, AAA=[80, 80, 80], KID=[None, None, 25])
    assert closes(lite, day=DAYS[2]) == about("180/200", "90/100", "90/100")
    # DAILY has 500 at 25, as the parent's fall was on 1,000 shares. The others have 250.
    assert closes(lite, day=DAYS[3]) == about("192.5/200", "96.25/100", "96.25/100")


def test_a_child_goes_to_its_own_sector_after_one_day(lite):
    sectors = index("ENERGY", "sector", gics="10"), index("INDUSTRY", "sector", gics="20")
    run(lite, CHILD, DIRECT, *sectors, AAA=[80, 80], KID=[40, 50])
    assert (held(lite, EX, "ENERGY")["KID"], "KID" in held(lite, DAYS[2], "ENERGY")) == (500, False)
    assert (levels(lite, "ENERGY"), levels(lite, "INDUSTRY")) == ([1000] * 3, [1000])


def test_the_ratio_counts_the_parents_shares_before_its_split_that_day(lite):
    run(lite, CHILD, DIRECT, action("X", EX, "AAA", "split", new_shares=2, old_shares=1), AAA=[40], KID=[40])
    assert (shares(lite, "KID"), closes(lite)) == ((500, 250, 250), UNMOVED)


def test_shares_gained_in_a_merger_that_day_get_their_part_of_the_child(lite):
    merger = action("M", EX, "BBB", "merger", other="AAA", new_shares=1, old_shares=2)
    run(lite, CHILD, DIRECT, merger, AAA=[80], KID=[40])
    assert (shares(lite, "KID"), closes(lite)) == ((750, 500, 500), UNMOVED)


def test_a_parent_that_leaves_that_day_is_not_paid_for_twice(lite):
    run(lite, CHILD, DIRECT, action("X", EX, "AAA", "delisting"), KID=[40])
    assert (shares(lite, "KID"), closes(lite)) == ((None, None, None), UNMOVED)


def test_a_composition_of_that_day_gets_the_child_with_its_parents_capping_factor(lite):
    given = f"index,effective_date,security,shares,capping_factor\nCHAIN,{EX},AAA,400,0.5"
    run(lite, CHILD, DIRECT, given, composition("DIVISOR", EX, AAA=400, KID=7), AAA=[80, 80], KID=[40, 40])
    child = next(row for row in lite.composition("CHAIN", EX) if row.ticker == "KID")
    assert (child.shares, child.capping_factor) == (100, Decimal("0.5"))
    # The 400 AAA fall by 200 KID, so the 7 that are given hold from the child's first close.
    assert (shares(lite, "KID")[2], shares(lite, "KID", DAYS[2])[2], closes(lite)) == (200, 7, UNMOVED)


@pytest.mark.parametrize(
    ("kind", "terms"),
    [
        ("spin_off", {"amount": 20}),
        ("spin_off", {"estimates": "35|18|20"}),
        ("other_rights", {"estimates": "1|18|19|21|22|90"}),
    ],
)
def test_a_valuation_or_the_median_of_estimates_lowers_the_start_price(lite, kind, terms):
    run(lite, action("S", EX, "AAA", kind, method="valuation", **terms), AAA=[84])
    assert (lite.factors("AAA")[0].factor, shares(lite, "AAA")) == (Decimal("0.8"), (1000, 500, 500))
    assert closes(lite) == about("184/180", "92/90", "92/90")


def test_a_fixed_price_holds_through_the_first_traded_day(lite):
    run(lite, action("S", EX, "AAA", "spin_off", method="fixed_price"), AAA=[None, 60, 66], BBB=[50, 55, 55])
    assert closes(lite, day=DAYS[2]) == about("205/200", "105/100", "105/100")
    assert levels(lite, "CHAIN", "fixing")[2] == 1050
    assert levels(lite, "CHAIN")[3] == about("92.4/85")[0]  # 1.05 * (33 + 55) / (30 + 55)
    assert [(row.price, row.treatment) for row in lite.composition("CHAIN", DAYS[2])][1] == (
        100,
        "fixed price",
    )


def test_an_excluded_security_is_in_neither_sum_through_its_first_traded_day(lite):
    run(lite, action("S", EX, "AAA", "other_rights", method="exclude"), AAA=[None, 60, 66], BBB=[50, 55, 55])
    assert closes(lite, day=DAYS[2]) == about("105/100", "55/50", "55/50")
    assert levels(lite, "CHAIN")[3] == about("96.8/85")[0]  # 1.1 * (33 + 55) / (30 + 55)


def test_two_parents_each_bring_their_part_of_one_child(lite):
    """As when a company's A and B shares both get the child."""
    second = action("S2", EX, "BBB", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2)
    run(lite, CHILD, DIRECT, second, AAA=[80], BBB=[30], KID=[40])
    # Each parent falls by 40 / 2, and the child has half of both parents' shares.
    assert (shares(lite, "KID"), closes(lite)) == ((1000, 750, 750), UNMOVED)


def test_a_child_that_leaves_the_exchange_on_the_ex_date_is_refused(lite):
    with pytest.raises(Refusal, match="needs a security that is listed on the ex-date"):
        run(lite, CHILD, DIRECT, action("X", EX, "KID", "delisting"), AAA=[80])

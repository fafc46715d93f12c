"""The built-in rulebooks that draw on a parent or on GICS codes, from their selection to their holdings."""

import pytest

from tests.shares import Share, define, fractions, items, open_market, weights
from tests.tiny import action, held

FIRST, NEXT, LAST = "2019-03-04", "2019-03-05", "2019-03-06"
FISH, TANKER, MARINE, BANK = "30202030", "10102040", "20303010", "40101010"


def test_the_oil_service_index_takes_what_obx_selects_in_its_industry_and_caps_it(lite):
    oil = [Share("A", shares=10000), Share("B", shares=6000), *map(Share, "CDEF")]
    open_market(lite, FIRST, FIRST, [*oil, Share("BANK", gics=BANK), Share("THIN", turnover=1)])
    define(lite, "OBX", 'extends = "obx"\nselection = { count = 7, top_days_dropped = 0 }', FIRST)
    define(lite, "T", "obosx", FIRST, parent="OBX")
    lite.close()
    # 50% goes to 30% and 30% to 18%. The other four share 52%.
    assert weights(lite, FIRST) == fractions(A=0.3, B=0.18, C=0.13, D=0.13, E=0.13, F=0.13)


@pytest.mark.parametrize(
    ("rulebook", "first", "others", "expected"),
    [
        # A's 60% goes to 30% and FAR's 16% to 10%. The other three share 60%.
        ("seafood", FISH, FISH, fractions(A=0.3, FAR=0.1, B=0.2, C=0.2, D=0.2)),
        # With no limit outside the EEA, the 70% beside A is shared 2:1:1:1.
        ("shipping", TANKER, MARINE, fractions(A=0.3, FAR=0.28, B=0.14, C=0.14, D=0.14)),
    ],
)
def test_seafood_and_shipping_go_by_gics_code_and_have_their_limits(lite, rulebook, first, others, expected):
    large = [Share("A", gics=first, shares=7500), Share("FAR", gics=others, shares=2000, eea="false")]
    open_market(lite, FIRST, FIRST, [*large, *(Share(each, gics=others) for each in "BCD"), Share("OIL")])
    define(lite, "T", rulebook, FIRST)
    lite.close()
    assert weights(lite, FIRST) == expected


@pytest.mark.parametrize(("gics", "later"), [(MARINE, 500), (BANK, None)])
def test_a_spin_off_stays_beyond_its_first_day_only_if_its_gics_code_fits(lite, gics, later):
    shares = [*(Share(each, gics=MARINE) for each in "ABCD"), Share("KID", gics=gics, listed_on=NEXT)]
    spin = action("x", NEXT, "A", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2)
    open_market(lite, FIRST, LAST, shares, spin)
    define(lite, "T", "shipping", FIRST)
    lite.close()
    assert [held(lite, day).get("KID") for day in (NEXT, LAST)] == [500, later]


def test_a_custom_index_takes_its_parents_members_and_their_shares_at_the_cut_off(lite):
    first, cut_off, after, eve, in_force = (
        f"2019-{d}" for d in ("02-14", "02-15", "02-18", "03-15", "03-18")
    )
    shares = [
        Share("A", free_float="0.62"),
        Share("B"),
        Share("LATE"),
        Share("OUT"),
        Share("OUT2", issuer="OUT"),
    ]
    placed = (
        action("p", cut_off, "A", "placement", shares=500),
        action("q", after, "A", "placement", shares=9),
    )
    open_market(lite, first, in_force, shares, *placed)
    define(lite, "BX", "manual", first)
    lite.rebalance("BX", first, {"A": 1})
    lite.rebalance("BX", cut_off, dict.fromkeys(("A", "B", "OUT", "OUT2"), 1))
    lite.rebalance("BX", after, {"LATE": 1})
    define(lite, "T", "custom", first, parent="BX", exclude="OUT")
    lite.close()
    assert held(lite, eve) == {"A": 600}  # 62% is nearest to 60%.
    assert (held(lite, in_force), items(lite)) == ({"A": 900, "B": 1000}, [])

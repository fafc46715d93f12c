"""Amounts in their own unit, and on their own base."""

import io
from decimal import Decimal

import openpyxl
import pytest

from tests.shares import Share, define, open_market
from tests.three_indices import EX, about, closes, run
from tests.tiny import DAYS, action, close_to, held, levels, load

FIRST, NEXT = DAYS[0], DAYS[2]
CAPPED = 'extends = "manual"\n[capping]\nlimit = 0.4'


def points_explain_the_change(ledger, code, day, variant=None):
    explained = ledger.explain(code, day, variant)
    return abs(sum(row.points for row in explained.contributions) - explained.change) < Decimal("1e-15")


def evidence_agrees(ledger, code, variant):
    book = openpyxl.load_workbook(io.BytesIO(ledger.evidence(code, variant=variant)), data_only=True)
    return book["About"]["B9"].value == "yes"


def test_the_divisor_method_counts_the_price_after_a_tender_offer_until_a_trade(ledger):
    tender = action("T", EX, "AAA", "tender_offer", new_shares=1, old_shares=5, price=140)
    run(ledger, tender, AAA=[None, None, 90], BBB=[55, 55, 55])
    # 400 AAA at (100 - 28) / 0.8 = 90, and 1,000 BBB from 50 to 55. The chain method does not adjust.
    assert closes(ledger)[1:] == closes(ledger, day=NEXT)[1:] == about("105/100", "91/86")
    assert closes(ledger, day=DAYS[3])[1:] == about("1", "91/86")
    for code, price in (("DIVISOR", 90), ("CHAIN", 100)):
        assert {row.ticker: row.price for row in ledger.composition(code, NEXT)}["AAA"] == price
        assert all(points_explain_the_change(ledger, code, day) for day in DAYS[1:4])
        assert evidence_agrees(ledger, code, "gross")


@pytest.mark.parametrize(
    ("price", "more", "before"),
    [
        (12, "", 9000),  # USD 12 is above the price of USD 10, though not above NOK 100.
        (8, "", 4500),
        (8, action("D", EX, "A", "dividend", amount=30), 9000),  # NOK 30 leaves USD 7.
        (8, action("S", EX, "A", "split", new_shares=2, old_shares=1), 4500),  # USD 5: only the split counts.
    ],
)
def test_a_coming_composition_is_capped_in_the_shares_of_that_close(lite, price, more, before):
    rates = "date,currency,rate\n" + "\n".join(f"{day},USD,10" for day in DAYS[:2])
    rights = action("R", EX, "A", "rights_issue", new_shares=1, old_shares=1, price=price)
    shares = [Share("A", price=10, currency="USD"), *map(Share, "BCD")]
    open_market(lite, FIRST, EX, shares, rates, rights, *filter(None, [more]))
    define(lite, "T", CAPPED, FIRST)
    lite.rebalance("T", FIRST, dict.fromkeys("ABCD", 1000))
    lite.rebalance("T", EX, dict.fromkeys("BCD", 1000) | {"A": 9000})
    lite.close()
    # At 40%, A may be worth 2,000 of the others' shares.
    assert close_to(held(lite, EX)["A"], Decimal(9000) * 2000 / before)


def holders(*more):
    return "\n".join(["security,date,holder,holding,holder_type", "A,2019-03-01,State,0.5,government", *more])


@pytest.mark.parametrize("repeated", [(), ["A,2019-03-01,A,0.2,treasury"]])
def test_free_float_is_measured_outside_treasury_whether_or_not_the_list_repeats_it(lite, repeated):
    open_market(lite, FIRST, FIRST, [Share("A", treasury_shares=200, gics="20303010")], holders(*repeated))
    assert lite.free_float("A")[0].free_float == Decimal(300) / 800
    define(lite, "T", 'extends = "shipping"\ncapping = false', FIRST)
    define(lite, "M", "manual", FIRST)
    lite.rebalance("M", FIRST, {"A": 1})
    lite.close()
    assert held(lite, FIRST) == {"A": 800 * Decimal("0.40")}
    assert lite.free_float("A", FIRST)[0].factor == lite.composition("M")[0].free_float == Decimal("0.40")


@pytest.mark.parametrize(
    ("treasury", "setting", "expected"),
    [
        (40, "in-free-float", 500),  # 4% is free: 1,000 * 50%.
        (50, "in-free-float", 450),  # 5% is not.
        (40, "deducted", 480),  # 460 of 960 is 47.9%: 960 * 50%.
    ],
)
def test_a_rulebook_may_count_treasury_shares_as_the_custom_indices_do(lite, treasury, setting, expected):
    open_market(lite, FIRST, FIRST, [Share("A", treasury_shares=treasury)], holders())
    define(
        lite,
        "T",
        f'extends = "manual-divisor"\ntreasury = "{setting}"\n[selection]\nrule = "market-value"',
        FIRST,
    )
    lite.close()
    assert held(lite, FIRST) == {"A": expected}


def test_obx_gets_the_dividend_of_a_share_that_a_demerger_has_excluded(lite):
    open_market(lite, FIRST, NEXT, [Share("A", price={FIRST: 100, EX: 30}), Share("B")])
    load(
        lite, action("X", EX, "A", "spin_off", method="exclude"), action("D", EX, "A", "dividend", amount=10)
    )
    load(lite, action("S", EX, "A", "split", new_shares=2, old_shares=1))
    for code, rules in (("OBX", "obx"), ("OTHER", "manual")):
        define(lite, code, rules, FIRST)
        lite.rebalance(code, FIRST, {"A": 500, "B": 1000}, {"A": 1})
    lite.close(EX)
    # 500 * 10, paid before the split, on the 100,000 of B. The net variant keeps 85%.
    variants = [levels(lite, "OBX", variant)[1] for variant in ("gross", "fixing", "net", "price")]
    assert (variants, levels(lite, "OTHER")[1]) == ([105, 105, Decimal("104.25"), 100], 100)
    assert points_explain_the_change(lite, "OBX", EX, "net")
    assert evidence_agrees(lite, "OBX", "net")

from decimal import Decimal as D

import pytest

from domain.constituent.free_float import measure, rounded
from domain.constituent.shareholders import Shareholder
from indexledger import Refusal
from tests.shares import Share, define, open_market
from tests.tiny import held, load

IM, CI = "index-methodology", "custom-indices"
HEADER = "security,date,holder,holding,holder_type\n"


def register(*stakes):
    """Each is "percent type flag..."."""
    holders = []
    for n, (percent, kind, *flags) in enumerate(map(str.split, stakes)):
        more = {flag: "group" if flag == "concert" else True for flag in flags}
        holders.append(Shareholder(holder=f"H{n:02}", holding=D(percent) / 100, holder_type=kind, **more))
    return tuple(holders)


@pytest.mark.parametrize(
    ("measured", "rule", "factor"),
    [
        ("0.15", IM, "0.15"),
        ("0.1501", IM, "0.20"),
        ("0.1499", IM, "0.14"),
        ("0.20", IM, "0.20"),
        ("0.951", IM, "1"),
        ("0.0099", IM, "0"),
        ("0.325", CI, "0.35"),
        ("0.3249", CI, "0.30"),
        ("0.0249", CI, "0"),
    ],
)
def test_free_float_is_rounded_to_a_factor(measured, rule, factor):
    assert rounded(D(measured), rule) == D(factor)


@pytest.mark.parametrize(
    ("rule", "stakes", "free"),
    [
        (IM, ["2 government", "8 municipality"], 98),
        (IM, ["30 company"], 100),
        (IM, ["31 company", "9 private"], 69),
        (IM, ["25 company", "15 private"], 100),
        (IM, ["25 company", "16 private"], 59),
        (IM, ["20 company", "15 private", "15 private"], 100),
        (IM, ["20 company", "16 private", "15 private"], 49),
        (IM, ["10 company same_industry", "11 company same_industry"], 89),
        (IM, ["35 fund", "20 pension_fund", "20 insurance", "20 nominee"], 100),
        (IM, ["35 fund locked"], 65),
        (IM, ["1 insider", "2 company on_board", "4 company cross_holding"], 93),
        (IM, [*["2 fund"] * 10, "1 government"], 100),
        (IM, ["20 treasury", "40 government"], 50),  # 40 of the 80 outside treasury
        (CI, ["5 company", "4.9 government"], 95),
        (CI, ["20 fund", "10 pension_fund on_board", "4 fund on_board", "6 insurance"], 84),
        (CI, ["3 private concert", "2 company concert"], 95),
        (CI, ["3 employees", "2 insider"], 95),
        (CI, ["3 employees", "1.9 insider"], 100),
    ],
)
def test_which_holdings_restrict_the_free_float(rule, stakes, free):
    assert measure(register(*stakes), rule) * 100 == free


def test_a_list_of_shareholders_sets_the_factor_under_each_definition(ledger):
    holders = HEADER + "A,2019-04-15,The State,0.34,Government\nA,2019-04-15,Holding AS,0.08,company"
    open_market(ledger, "2019-05-13", "2019-05-13", [Share("A"), Share("B")], holders)
    define(ledger, "T", 'extends = "small-cap"\nselection = { part = 1 }', "2019-05-13")
    define(ledger, "C", "custom", "2019-05-13", parent="T", exclude="B")
    ledger.close()
    assert held(ledger, "2019-05-13") == {"A": 700, "B": 1000}  # 66% goes up to 70%
    assert held(ledger, "2019-05-13", "C") == {"A": 600}  # 58% is nearest to 60%
    stakes = [(each.holder, each.reason) for each in ledger.free_float("A")]
    assert stakes == [("The State", "a government holding"), ("Holding AS", None)]


def test_a_free_float_given_later_replaces_the_list(lite):
    open_market(lite, "2019-05-13", "2019-05-13", [Share("A")], HEADER + "A,2019-04-15,State,0.5,government")
    load(lite, "ticker,name,listed_on,shares,free_float,effective_date\nA,,,,0.81,2019-05-02")
    assert [lite.free_float("A", day)[0].factor for day in ("2019-04-30", "2019-05-02")] == [
        D("0.5"),
        D("0.85"),
    ]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        (
            "A,2019-04-15,X,0.6,fund\nA,2019-04-15,Y,0.41,fund",
            "of A on 2019-04-15 has holdings of 101% in all",
        ),
        ("A,2019-04-15,X,34,fund", 'row 2: .*holding "34" must be from 0 to 1'),
        ("A,2019-04-15,X,0.1,fund\nA,2019-04-15,X,0.2,fund", 'row 3: holder "X" is given twice'),
        ("A,2019-04-15,X,0.1,bank", 'holder_type "bank"'),
    ],
)
def test_a_faulty_list_is_refused(lite, rows, said):
    open_market(lite, "2019-05-13", "2019-05-13", [Share("A")])
    with pytest.raises(Refusal, match=said):
        load(lite, HEADER + rows)


def test_treasury_shares_that_only_the_list_knows_of_are_pointed_out(lite):
    open_market(lite, "2019-05-13", "2019-05-13", [Share("A"), Share("B", treasury_shares=100)])
    warnings = load(lite, HEADER + "A,2019-04-15,A,0.1,treasury\nB,2019-04-15,B,0.1,treasury").warnings
    assert ["of A on 2019-04-15 has treasury shares" in each for each in warnings] == [True]

import pytest

from tests.three_indices import EX, run
from tests.tiny import DAYS, held, index, levels


def listing(listed_on="2010-01-04", gics="10", kind=""):
    return f"ticker,name,listed_on,shares,gics,kind,free_float\nNEW,New,{listed_on},700,{gics},{kind},0.1"


def members(ledger, ticker, code="DAILY", days=4):
    return [held(ledger, day, code).get(ticker) for day in DAYS[:days]]


@pytest.mark.parametrize("kind", ["share", "interim_share"])
def test_a_new_listing_enters_on_its_second_day_without_free_float(lite, kind):
    run(lite, listing(EX, kind=kind), NEW=[10, 10, 10])
    assert members(lite, "NEW") == [None, None, 700, 700]


def test_a_listing_enters_only_once_it_has_a_previous_price(lite):
    run(lite, listing(EX), NEW=[None, 10, 10])
    assert members(lite, "NEW") == [None, None, None, 700]


@pytest.mark.parametrize("facts", [{"gics": ""}, {"kind": "equity_certificate"}, {"kind": "warrant"}])
def test_only_shares_with_a_gics_code_are_held(lite, facts):
    run(lite, listing(**facts), NEW=[10, 10, 10])
    assert members(lite, "NEW") == [None] * 4


def test_a_sector_that_is_left_empty_has_no_level_and_starts_again_at_its_base_value(lite):
    rows = f"AAA,,,,20,{EX}\nAAA,,,,10,{DAYS[3]}\nAAA,,,,20,{DAYS[4]}"
    moves = f"ticker,name,listed_on,shares,gics,effective_date\n{rows}"
    run(lite, moves, index("IND", "sector", gics="20"), AAA=[100, 110, 120, 125, 150])
    assert members(lite, "AAA", "IND", 5) == [None, 1000, 1000, None, 1000]
    assert levels(lite, "IND") == [1000, 1100, 1000, 1200]


def test_counts_dated_on_a_weekend_hold_from_the_next_trading_day(lite):
    counts = "ticker,name,listed_on,shares,treasury_shares,effective_date\nAAA,,,1500,100,2019-05-18"
    run(lite, counts, AAA=[100] * 4)
    assert (members(lite, "AAA", days=5)[3:], members(lite, "AAA", "CHAIN", 5)[4]) == ([1000, 1400], 500)

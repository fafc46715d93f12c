import pytest

from tests.tiny import DAYS, action, composition, index, load, prices, securities


def suspended(ledger, rulebook, *more):
    market = securities("AAA", "BBB"), prices(AAA=[100] * 8, BBB=[100] * 8)
    halt = action("S", DAYS[1], "AAA", "suspension")
    load(ledger, *market, index(rulebook=rulebook), composition(AAA=10, BBB=10), halt, *more)
    return [
        day for day in DAYS if any("CI 5.1: decide by 2019-05-22" in w for w in ledger.close(day).warnings)
    ]


def test_a_suspended_member_of_a_custom_index_is_to_be_assessed_within_five_trading_days(ledger):
    # From Tuesday 14 May: the 15th, 16th, 20th, 21st and 22nd, since the 17th is a holiday.
    assert suspended(ledger, "manual-divisor") == ["2019-05-14", "2019-05-22"]


def test_a_suspension_that_has_ended_needs_no_second_reminder(lite):
    assert suspended(lite, "manual-divisor", action("R", DAYS[3], "AAA", "resumption")) == ["2019-05-14"]


def test_the_index_methodology_sets_no_such_limit(lite):
    assert suspended(lite, "manual") == []


@pytest.mark.parametrize(
    ("rulebook", "ends", "warned"),
    [("mid-cap", "2019-11-12", True), ("mid-cap", "2019-11-13", False), ("manual", "2019-11-12", False)],
)
def test_ending_a_reviewed_index_within_six_months_is_warned_of(lite, rulebook, ends, warned):
    load(lite, securities("AAA"), prices(AAA=[100]), index(rulebook=rulebook), composition(AAA=10))
    lite.close()  # 13 May
    receipt = load(lite, f"index,effective_date,type\nT,{ends},discontinue", reason="Nobody follows it")
    assert any("six months' notice" in warning for warning in receipt.warnings) is warned

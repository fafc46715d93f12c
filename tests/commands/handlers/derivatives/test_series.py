import pytest

from commands.handlers.calendar import RecordClosure, SetExpiryWeekday
from commands.handlers.derivatives.series import CancelSeries, ListSeries
from domain.values import Refusal
from tests.option_answers import d, row, terms
from tests.option_chain import MON, TUE, WED, chain, contracts, ex, market
from tests.tiny import composition, index, load, securities

ROW = {
    "designation": "AAA9L100",
    "underlying": "AAA",
    "type": "call",
    "expiry": "2019-12-20",
    "contract_size": 100,
    "listed_on": MON,
    "strike": 100,
}


def file(**cells):
    cells = ROW | cells
    return f"{','.join(cells)}\n{','.join(map(str, cells.values()))}"


def test_designations_alone_are_enough_and_a_repeat_adds_nothing(lite):
    only = "designation\nAAA9L97-50\nAAAAD0O100\nAAA9X\nAAAFUT9L"
    market(lite, only)
    assert [(s.type, s.strike, str(s.expiry), s.contract_size, s.settlement) for s in lite.series(MON)] == [
        ("call", d(97.5), "2019-12-20", 100, "delivery"),
        ("put", 100, "2020-03-20", 100, "delivery"),
        ("forward", None, "2019-12-20", 100, "delivery"),
        ("future", None, "2019-12-20", 100, "cash"),
    ]
    assert (load(lite, only).events, load(lite, only).skipped) == ({}, 4)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ({"type": "put"}, 'type "put" contradicts the designation AAA9L100, which says call'),
        ({"strike": 90}, 'strike "90" contradicts'),
        ({"expiry": "2019-11-15"}, "which says December of a year that ends in 9"),
        ({"underlying": "BBB"}, 'underlying "BBB" contradicts'),
        ({"designation": "QQQ9L100", "underlying": ""}, 'underlying "QQQ" is not a known'),
        ({"expiry": "2019-12-24"}, r'expiry "2019-12-24" is not a trading day \(Christmas Eve\)'),
        ({"listed_on": "2020-01-02"}, "before its listing on 2020-01-02"),
        ({"listed_on": "2009-01-02"}, "before the listing of AAA"),
        ({"designation": "AAA9Z100"}, "is not one under A.2.1.15"),
        ({"contract_size": 10.5}, "must be a whole number"),
        ({"payout": 5}, 'payout "5" has no place'),
        ({"type": "binary_call", "settlement": "delivery"}, "nothing to deliver"),
    ],
)
def test_a_faulty_row_is_refused(lite, cells, fault):
    with pytest.raises(Refusal, match=f"file2.csv row 2: .*{fault}"):
        load(lite, securities("AAA", "BBB"), file(**cells))


def test_a_contradiction_needs_a_correction_which_is_then_adjusted(lite):
    market(lite, file(), ex("split", new_shares=3, old_shares=2))
    with pytest.raises(Refusal, match='contract_size is "10", but was recorded as "100"'):
        load(lite, file(contract_size=10))
    load(lite, file(contract_size=10), correct=True, reason="typo")
    assert terms(lite, "AAA9L100") == ("AAA9L66.67X", 15, 1)


def test_a_designation_recurs_after_ten_years(lite):
    market(lite, file(), file(expiry="2029-12-21", listed_on="2029-01-02"))
    assert str(lite.explain_series("AAA9L100", TUE).expiry) == "2019-12-20"
    assert str(lite.series_history("AAA9L100")[0].expiry) == "2029-12-21"


def test_a_designation_is_free_again_once_its_series_is_adjusted(lite):
    files = file(), file(listed_on=WED)
    market(lite, *files, ex("dividend", amount=24))
    assert [each.designation for each in lite.series()] == ["AAA9L80X", "AAA9L100"]
    assert [lite.explain_series("AAA9L100", day).strike for day in (MON, TUE, WED)] == [100, 80, 100]
    assert not load(lite, *files).events


def test_a_designation_is_not_free_while_its_series_has_it(lite):
    with pytest.raises(Refusal, match="given twice"):
        market(lite, file(), file(listed_on=WED), ex("dividend", amount=1))


def test_a_share_and_an_index_may_have_the_same_name(lite):
    market(lite, index("AAA"), composition("AAA", BBB=1), BBB=[10] * 3)
    receipt = load(lite, "designation,underlying_kind\nAAA9L100,\nAAA9L1000,index")
    assert any("AAA is taken as the share" in warning for warning in receipt.warnings)
    assert [each.settlement for each in lite.series("2019-06-03")] == ["delivery", "cash"]


def test_a_series_listed_by_mistake_is_cancelled_unless_it_is_held(lite):
    market(
        lite,
        chain("AAA9L100", "AAA9L110"),
        contracts(f"long,AAA9L110,{MON},1,1"),
        ex("delisting", day=WED),
        AAA=[100],
        BBB=[1] * 3,
    )
    lite.execute(CancelSeries(series="AAA9L100"), reason="mistake")
    assert (
        [each.series for each in lite.series()]
        == [item.subject for item in lite.open_items()]
        == ["AAA9L110"]
    )
    with pytest.raises(Refusal, match="has trades"):
        lite.execute(CancelSeries(series="AAA9L110"), reason="mistake")


def test_a_closure_on_the_expiry_day_moves_it_to_the_day_before(lite):
    market(lite, chain("AAA9E100"))
    lite.execute(RecordClosure(date="2019-05-16"), reason="outage")
    assert str(row(lite, "AAA9E100").expiry) == str(lite.expiry_fixings()[0].date) == WED


def test_with_no_date_to_go_by_it_asks_for_one(lite):
    load(lite, securities("AAA"))
    with pytest.raises(Refusal, match="Give listed_on, or import prices"):
        lite.execute(ListSeries(designation="AAA9L100"))


def test_a_usual_expiry_follows_the_calendar_and_a_given_one_stays(lite):
    listing = f"designation,listed_on,expiry\nAAA9F90,{MON},\nAAA9F95,{MON},2019-06-21"
    market(lite, listing)
    lite.execute(SetExpiryWeekday(weekday="thursday", effective_date="2019-06-01"), reason="notice 3")
    assert [str(each.expiry) for each in lite.series()] == ["2019-06-20", "2019-06-21"]
    assert not load(lite, listing).events

import pytest

from commands.handlers.prices.recording import RecordPrice
from domain.values import Refusal
from tests.option_chain import MON, THU, TUE, WED, contracts, ex, market, quotes
from tests.tiny import DAYS, composition, index, load, securities


def table(underlying="AAA", intervals="0=2.5|100=5", **more):
    cells = {
        "underlying": underlying,
        "effective_date": TUE,
        "strike_intervals": intervals,
        "monthly_lifetime": 1,
    } | more
    return f"{','.join(cells)}\n{','.join(map(str, cells.values()))}"


def calls(ledger, day):
    return sorted(
        float(each.strike)
        for each in ledger.series(day)
        if each.type == "call" and each.series == each.designation
    )


def test_seven_calls_and_puts_are_listed_around_the_close(lite):
    market(lite, table(), AAA=[101])
    assert calls(lite, TUE) == [92.5, 95, 97.5, 100, 105, 110, 115]
    assert {"AAA9E97.5", "AAA9Q97.5"} < {each.designation for each in lite.series(TUE)}
    assert (len(lite.series(TUE)), len(lite.series(MON))) == (14, 0)


def test_more_are_listed_when_the_close_passes_the_third_highest_or_lowest(lite):
    market(lite, table(intervals=5, monthly_lifetime=0, half_yearly_lifetime=2), AAA=[100, 105, 105.5, 89])
    first = [85, 90, 95, 100, 105, 110, 115]
    assert calls(lite, WED) == first
    assert calls(lite, THU) == [*first, 120]
    assert calls(lite, DAYS[4]) == [75, 80, *first, 120]


def test_a_low_price_has_no_strike_of_zero(lite):
    market(lite, table(intervals=1), AAA=[1.2])
    assert calls(lite, TUE) == [1, 2, 3, 4]


def test_lifetimes_give_the_months_and_a_new_one_follows_each_expiry(lite):
    market(lite, table(products="future|forward", monthly_lifetime=2, quarterly_lifetime=6), AAA=[100] * 4)
    assert [each.series for each in lite.series(THU) if each.type == "future"] == [
        "AAAFUT9Q",
        "AAAFUT9R",
        "AAAFUT9U",
    ]
    assert {each.series for each in lite.series(DAYS[4]) if each.type == "forward"} == {
        "AAA9R",
        "AAA9S",
        "AAA9U",
    }


def test_an_index_lists_european_series_around_its_level(lite):
    market(
        lite,
        index("OBX", base_value=803),
        composition("OBX", AAA=1),
        table("OBX", 10, products="options|future"),
        AAA=[100],
    )
    assert calls(lite, TUE) == [770, 780, 790, 800, 810, 820, 830]
    assert {(each.style, each.settlement) for each in lite.series(TUE)} == {
        ("european", "cash"),
        (None, "cash"),
    }


@pytest.mark.parametrize("how", ["at once", "day by day", "late"])
def test_after_a_split_a_new_standard_chain_is_listed(lite, how):
    load(
        lite,
        securities("AAA", "ZZZ"),
        quotes(AAA=[100, 100, 50]),
        ex("split", day=WED, new_shares=2, old_shares=1),
    )
    if how == "late":
        lite.close()
    load(lite, table(intervals=5))
    for day in (MON, TUE, WED) if how == "day by day" else (WED,):
        lite.close(day)
    assert (len(lite.series(WED)), calls(lite, WED)) == (14, [])
    assert calls(lite, THU) == [35, 40, 45, 50, 55, 60, 65]


def test_listed_series_stand_under_a_corrected_close_until_redecided(lite):
    market(lite, table(intervals=5), AAA=[100])
    load(lite, contracts(f"long,AAA9E85,{TUE},1,15"))
    lite.execute(RecordPrice(security="AAA", date=MON, last=200, vwap=200), correct=True, reason="typo")
    assert calls(lite, TUE) == [85, 90, 95, 100, 105, 110, 115]
    (item,) = lite.open_items()
    assert (str(item.date), item.subject) == (MON, "AAA")
    assert "the close of AAA is 200.00, and 12 of the series" in item.message  # 14, less the pair at 85
    lite.redecide(MON, reason="wrong close")
    assert calls(lite, TUE) == [85, 185, 190, 195, 200, 205, 210, 215]  # 85 has been traded
    assert not lite.open_items()


def test_a_corrected_close_that_calls_for_the_same_strikes_raises_nothing(lite):
    market(lite, table(intervals=5), AAA=[100])
    lite.execute(RecordPrice(security="AAA", date=MON, last=101, vwap=101), correct=True, reason="typo")
    assert not lite.open_items()


def test_the_command_line_takes_the_intervals_as_a_file_has_them(lite, cli):
    market(lite, AAA=[101])
    line = f"set-listing-table AAA --effective-date {TUE} --strike-intervals 0=2.5|100=5 --monthly-lifetime 1"
    assert cli(line, db=lite.location).status == 0
    assert calls(lite, TUE) == [92.5, 95, 97.5, 100, 105, 110, 115]


@pytest.mark.parametrize(
    ("intervals", "fault"),
    [
        ("50=5", "must start at 0"),
        ("0.001", "at most two decimals"),
        ("0=0", "must be above 0"),
        ("1|2", "two intervals"),
    ],
)
def test_faulty_intervals_are_refused(lite, intervals, fault):
    with pytest.raises(Refusal, match=f"row 2: .*strike_intervals.*{fault}"):
        market(lite, table(intervals=intervals))

import pytest

from indexledger import AdjustIndex, AssignSegment, Refusal
from tests.shares import TOP_THREE, Share, define, open_market
from tests.tiny import action, load

FIRST, EVE, REVISION = "2019-05-27", "2019-06-21", "2019-06-24"


def placed(ledger, day):
    return {row.ticker: row.segment.removeprefix("OB ") for row in ledger.segments(day)}


def test_ten_trades_a_day_since_listing_make_ob_match_at_the_revision(ledger):
    shares = [
        Share("TEN", trades=10),
        Share("NINE", trades={FIRST: 10, "2019-05-31": 9, "2019-06-03": 500}),
        Share("MAY", trades=10, listed_on="2019-05-31"),
        Share("JUNE", listed_on="2019-06-03"),
        Share("BANK", kind="equity_certificate"),
    ]
    open_market(ledger, FIRST, REVISION, shares)
    ledger.close()
    same = {"NINE": "Standard", "JUNE": "New", "BANK": "Equity Certificates"}
    assert placed(ledger, EVE) == same | {"TEN": "Standard", "MAY": "New"}
    assert placed(ledger, REVISION) == same | {"TEN": "Match", "MAY": "Match"}


def test_a_liquidity_provider_places_a_share_in_ob_match_while_it_lasts(lite):
    start = action("a", "2019-05-28", "A", "liquidity_provider_start")
    open_market(
        lite,
        FIRST,
        "2019-05-29",
        [Share("A")],
        start,
        action("b", "2019-05-29", "A", "liquidity_provider_end"),
    )
    lite.close()
    assert [placed(lite, f"2019-05-{day}")["A"] for day in (27, 28, 29)] == ["Standard", "Match", "Standard"]


def test_one_who_leaves_obx_is_in_ob_match_until_the_revision_places_it(lite):
    shares = [Share(ticker, trades=1, turnover={FIRST: 9, "2019-05-28": 1}) for ticker in "AB"]
    shares += [Share("C"), Share("D", turnover={FIRST: 1, "2019-05-28": 99})]
    open_market(lite, FIRST, REVISION, [*shares, Share("E", turnover={FIRST: 1, "2019-05-28": 99})])
    define(lite, "T", TOP_THREE, FIRST)
    lite.execute(
        AdjustIndex(index="T", type="remove_member", security="A", effective_date="2019-06-04"), reason="x"
    )
    lite.close()
    assert placed(lite, EVE) == {"A": "Match", "B": "OBX", "C": "OBX", "D": "Standard", "E": "Standard"}
    assert placed(lite, REVISION) == {"A": "Standard", "B": "Standard", "C": "OBX", "D": "OBX", "E": "OBX"}


def test_an_opening_assignment_holds_until_the_revision(lite):
    file = f"security,segment,effective_date\nA,ob match,{FIRST}\nB,OBX,{FIRST}\nC,OB Nye,2019-05-02"
    open_market(lite, FIRST, REVISION, [Share(ticker, trades=1) for ticker in "ABC"], file)
    lite.close()
    assert placed(lite, EVE) == {"A": "Match", "B": "OBX", "C": "New"}
    assert set(placed(lite, REVISION).values()) == {"Standard"}


def test_an_assignment_must_fit_the_kind(lite):
    open_market(lite, FIRST, FIRST, [Share("A"), Share("FUND", kind="exchange_traded_fund")])
    for ticker, segment in (("A", "OB Equity Certificates"), ("FUND", "OB Match")):
        with pytest.raises(Refusal, match=f'"{segment}" does not fit {ticker}'):
            lite.execute(AssignSegment(security=ticker, segment=segment, effective_date=FIRST))


def test_segments_follow_a_corrected_count_of_trades_at_once(lite):
    open_market(lite, "2019-05-31", REVISION, [Share("A", trades=9)])
    before = lite.close().position
    load(lite, "date,security,last,turnover,trades\n2019-05-31,A,100,1000,10", correct=True, reason="recount")
    assert placed(lite, REVISION) == {"A": "Match"}
    assert lite.segments(REVISION, known_at=before)[0].segment == "OB Standard"


def test_the_two_rankings_cover_the_last_measuring_period(lite):
    late = {FIRST: 1, "2019-06-03": 10**6}
    open_market(lite, FIRST, "2019-06-04", [Share("A", turnover=late, trades=30), Share("B", trades=late)])
    lite.close()
    assert [(row.ticker, row.turnover) for row in lite.ranking("turnover")] == [("B", 4000), ("A", 4)]
    assert [(row.ticker, row.trades_per_day) for row in lite.ranking("trades")] == [("A", 30), ("B", 1)]
    with pytest.raises(Refusal, match="no prices in the measuring period that ended on 2018-11-30"):
        lite.ranking(date=FIRST)


def test_there_is_no_ranking_by_a_column_that_was_never_given(lite):
    open_market(lite, FIRST, "2019-05-31", [Share("A", trades="")])
    lite.close()
    with pytest.raises(Refusal, match='no "trades" to rank by'):
        lite.ranking("trades")

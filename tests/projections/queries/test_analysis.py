"""Weights, performance and attribution. ALL goes 100, 110, 88, 99."""

import math
from decimal import Decimal

import empyrical
import pytest
from fastapi.testclient import TestClient

from indexledger import AdjustIndex, Refusal
from indexledger.web.app import create_app
from tests.tiny import DAYS, action, close_to, composition, index, load, prices

SECURITIES = """
ticker,name,listed_on,shares,gics
AAA,Alpha,2010-01-04,1000,10101020
BBB,Beta,2010-01-04,1000,20101010
"""


def two_shares(ledger, *more):
    closes = prices(AAA=[50, 60, 48, 54], BBB=[50, 50, 40, 45])
    load(ledger, SECURITIES, closes, index("ALL", "all-share", base_value=100), *more, reason="Test")
    ledger.close()
    return ledger


def test_a_period_in_figures(ledger):
    (row,) = two_shares(ledger).performance("all")
    assert (row.return_, row.max_drawdown, row.turnover) == (Decimal("-0.01"), Decimal("-0.2"), 0)
    # The returns 0.1, -0.2 and 0.125 have the mean 1/120, and squared deviations that sum to 157/2400.
    assert float(row.volatility) == pytest.approx(math.sqrt(157 / 2400 / 2 * 252), rel=1e-14)
    # AAA brings 10, -12 and 6 points, and BBB 0, -10 and 5.
    assert [(each.ticker, each.points) for each in ledger.attribution("ALL")] == [("AAA", 4), ("BBB", -5)]
    by_sector = ledger.attribution("ALL", DAYS[1], DAYS[2], by="sector")
    assert [(each.sector, each.points) for each in by_sector] == [("20", -10), ("10", -12)]
    assert [(each.sector, each.weight) for each in ledger.weights("ALL", end=DAYS[0], by="sector")] == [
        ("10", Decimal("0.5")),
        ("20", Decimal("0.5")),
    ]


def test_the_statistics_agree_with_a_librarys(lite):
    two_shares(lite, index("T", base_value=100), composition(AAA=3, BBB=1))
    ours, theirs = (lite.levels(code).to_pandas()["level"].pct_change().dropna() for code in ("T", "ALL"))
    (row,) = lite.performance(["T"], against="ALL")
    expected = [
        empyrical.cum_returns_final(ours),
        empyrical.annual_volatility(ours),
        empyrical.max_drawdown(ours),
        empyrical.annual_volatility(ours - theirs),
    ]
    found = [row.return_, row.volatility, row.max_drawdown, row.tracking_error]
    assert list(map(float, found)) == pytest.approx(expected, rel=1e-12)


def test_turnover_is_half_the_change_in_weights_overnight_and_a_split_is_none(lite):
    split = action("S", DAYS[1], "BBB", "split", new_shares=2, old_shares=1)
    load(
        lite,
        SECURITIES,
        prices(AAA=[50, 50, 50], BBB=[50, 25, 25]),
        index(),
        composition(AAA=1, BBB=1),
        split,
    )
    load(lite, composition(day=DAYS[2], AAA=4, BBB=2))
    lite.close()
    # From 50% and 50% to 200/250 and 50/250.
    assert [lite.performance("T", end=day)[0].turnover for day in DAYS[1:3]] == [0, Decimal("0.3")]
    assert lite.performance("T", start=DAYS[2])[0].turnover == 0


def test_each_answers_as_known_then(ledger):
    then = two_shares(ledger).head().position
    ledger.announce_dividend("AAA", DAYS[3], 8)
    # The last day is 88 * 99 / 80.
    assert ledger.performance("ALL")[0].return_ == Decimal("0.089")
    assert ledger.performance("ALL", known_at=then)[0].return_ == Decimal("-0.01")
    assert sum(each.points for each in ledger.attribution("ALL", known_at=then)) == -1
    assert sum(each.points for each in ledger.attribution("ALL")) == Decimal("8.9")


def test_a_rebasing_has_a_row_of_its_own_and_a_note(lite):
    rebase = AdjustIndex(index="ALL", type="rebase", effective_date=DAYS[2], level=1000)
    two_shares(lite).execute(rebase, reason="Test")
    assert {each.kind: each.points for each in lite.attribution("ALL")}["rebasing"] == 890
    assert "set to a base value on 2019-05-15" in lite.performance("ALL").notes[0]


def test_weights_follow_a_new_ticker_and_a_new_sector(lite):
    change = f"ticker,name,listed_on,shares,gics,effective_date\nBBB,,,,10101020,{DAYS[2]}"
    two_shares(lite, change).record_action("rename", "AAA", DAYS[4], {"new_ticker": "ZZZ"})
    load(lite, prices(DAYS[4:], ZZZ=[54], BBB=[45]))
    lite.close()
    assert [each.ticker for each in lite.weights("ALL", DAYS[3])] == ["AAA", "BBB", "BBB", "ZZZ"]
    assert [each.sector for each in lite.weights("ALL", DAYS[1], DAYS[2], by="sector")] == ["10", "20", "10"]


def test_on_the_demo_points_sum_to_the_change_and_weights_are_the_compositions(demo):
    for summary in demo.indices()[:6]:
        code = summary.code
        for variant in summary.variants.split(","):
            first, *_, last = demo.levels(code, variant)
            for by in ("member", "sector") if variant == "gross" else ("member",):
                points = sum(each.points for each in demo.attribution(code, by=by, variant=variant))
                assert abs(points - (last.level - first.level)) < Decimal("1e-12"), (code, variant, by)
        found = {(each.date, each.ticker): each.weight for each in demo.weights(code)}
        for level in demo.levels(code)[::9]:
            members = demo.composition(code, level.date)
            assert all(close_to(found[level.date, each.ticker], each.weight) for each in members)
            assert len(members) == sum(day == level.date for day, _ in found)


def test_bad_periods_are_refused_with_their_cause(lite):
    late = index("LATE", "all-share", DAYS[3])
    two_shares(lite, late, index("COMING", "all-share", DAYS[6]))
    for ask in (lite.performance, lite.attribution, lite.weights):
        with pytest.raises(
            Refusal, match=r"no level from 2020-01-01\. Its levels run from 2019-05-13 through"
        ):
            ask("ALL", "2020-01-01")
        with pytest.raises(Refusal, match="its base date is 2019-05-22"):
            ask("COMING")
    with pytest.raises(Refusal, match="ALL and LATE have no day in common"):
        lite.performance("ALL", end=DAYS[1], against="LATE")
    with pytest.raises(Refusal, match="neither member nor sector"):
        lite.weights("ALL", by="country")
    assert "different days" in lite.performance(["ALL", "LATE"]).notes[0]


def test_the_column_is_named_return_everywhere(lite, cli):
    two_shares(lite, index("T"), composition(AAA=1))
    client = TestClient(create_app(lite, open_reads=True), "http://127.0.0.1")
    rows = client.get("/api/performance?codes=ALL&codes=T").json()["rows"]
    assert [row["return"] for row in rows] == ["-0.01", "0.08"]
    assert (
        "return" in client.get("/openapi.json").json()["components"]["schemas"]["Performance"]["properties"]
    )
    assert ",return," in client.get("/api/performance?codes=T&format=csv").text
    assert [row["return"] for row in cli("performance ALL T --format csv", lite.location).rows] == [
        "-0.01",
        "0.08",
    ]
    assert lite.performance("T").to_polars()["return"].to_list() == [0.08]

"""The analyst's figures where they meet suspensions, tender offers, decrements and rebasings."""

from decimal import Decimal

import pytest

from indexledger import Cap, Refusal
from tests.tiny import DAYS, action, composition, index, load, prices, securities, upload

HALF = Decimal("0.5")


def adjustment(day, type, security="", level=""):
    return f"id,index,effective_date,type,security,level\n{type},T,{day},{type},{security},{level}"


def closed(ledger, *texts):
    load(ledger, *texts, reason="Test")
    ledger.close()
    return ledger


@pytest.fixture
def tendered(lite):
    """One AAA in five is bought at 200, which leaves 800 at (500 - 200) / 4 = 75. It does not trade."""
    return closed(
        lite,
        securities("AAA", "BBB"),
        prices(AAA=[100, None, None, 75], BBB=[100, 100, 100, 100]),
        index(rulebook="manual-divisor"),
        index("LESS", "decrement", parent="T"),
        composition(AAA=1000, BBB=600),
        action("T1", DAYS[1], "AAA", "tender_offer", new_shares=1, old_shares=5, price=200),
    )


@pytest.mark.parametrize("code", ["T", "LESS"])
def test_a_share_counts_less_its_tender_offer_until_it_trades(tendered, code):
    # 800 * 75 beside 600 * 100.
    assert [row.weight for row in tendered.composition(code, DAYS[2])] == [HALF, HALF]
    for day in DAYS[1:4]:
        opening = tendered.composition(code, day, at="open")
        assert [(row.market_value, row.weight) for row in opening] == [(60_000, HALF)] * 2
    assert [row.weight for row in tendered.weights(code, DAYS[2], DAYS[2])] == [HALF, HALF]
    assert tendered.weights_frame(code, DAYS[2], DAYS[2]).to_arrow()["weight"].to_pylist() == [0.5, 0.5]
    # AAA goes from 100,000 in 160,000 to a half, once.
    assert tendered.performance(code)[0].turnover == Decimal("0.125")


def test_leaving_a_member_out_is_turnover_as_taking_it_back_is(lite):
    closed(
        lite,
        securities("AAA", "BBB"),
        prices(AAA=[100] * 4, BBB=[100] * 4),
        index(),
        composition(AAA=3, BBB=1),
        adjustment(DAYS[1], "suspend_member", "BBB"),
        adjustment(DAYS[3], "resume_member", "BBB"),
    )
    # BBB is a quarter of the index.
    assert [lite.performance("T", end=day)[0].turnover * 4 for day in DAYS[1:4]] == [1, 1, 2]


def test_a_rebasing_is_named_wherever_it_counts_as_a_return(lite):
    both = index(), index("ALL", "all-share"), composition(AAA=1)
    closed(lite, securities("AAA"), prices(AAA=[100] * 3), *both, adjustment(DAYS[1], "rebase", level=10))
    said = (f"T was set to a base value on {DAYS[1]}. That step counts as a return.",)
    assert lite.performance("T").notes == lite.performance("ALL", against="T").notes == said
    assert (
        lite.backtest(like="T").levels.notes == lite.backtest("all-share", against="T").levels.notes == said
    )
    assert lite.performance("T", start=DAYS[1]).notes == ()


def test_a_what_if_says_that_it_leaves_out_a_capping_by_hand(lite):
    closed(lite, securities("AAA", "BBB"), prices(AAA=[100], BBB=[100]), index(), composition(AAA=3, BBB=1))
    lite.execute(Cap(index="T", date=DAYS[0], limit="0.5"), reason="Test")
    closed(lite, prices(AAA=[100, 100, 110], BBB=[100, 100, 100]))
    assert "T was capped by hand" in " ".join(lite.backtest(like="T").levels.notes)


def test_a_reused_ticker_names_the_company_of_the_base_date_in_a_what_if(lite):
    load(lite, securities("AAA", "BBB"), action("N", DAYS[1], "AAA", "rename", new_ticker="OLD"))
    closed(
        lite,
        f"ticker,name,listed_on,shares\nAAA,Another,{DAYS[2]},1000",
        prices(AAA=[100], BBB=[100, 100]),
        prices(DAYS[1:], OLD=[200]),
        index(),
        composition(AAA=1, BBB=1),
    )
    assert [row.level for row in lite.backtest(like="T", exclude="AAA")] == [1000, 1000]


@pytest.mark.parametrize("change", [{"cap": "0.5"}, {"exclude": "AAA"}])
def test_a_what_if_on_a_decrement_index_points_to_its_parent(tendered, change):
    with pytest.raises(Refusal, match="what its parent holds: try it on that"):
        tendered.backtest(like="LESS", **change)


def test_a_rulebook_that_selects_nothing_is_not_sent_to_a_later_date(tendered):
    with pytest.raises(Refusal, match=r"no composition is given\. Use --like"):
        tendered.backtest("price-weight")


def test_a_coming_tender_offer_shows_the_weight_that_it_leaves(lite):
    offer = action("T1", DAYS[1], "AAA", "tender_offer", new_shares=1, old_shares=5, price=200)
    members = index(rulebook="manual-divisor"), composition(AAA=1000, BBB=600)
    closed(lite, securities("AAA", "BBB"), prices(AAA=[100], BBB=[100]), *members, offer)
    assert [row.weight_after for row in lite.upcoming() if row.index == "T"] == [HALF]


def test_the_free_float_of_a_list_of_holdings_shows_in_the_composition(lite):
    holdings = upload("Ticker,Shares,Free float\nAAA,1000,0.5", "holdings.csv")
    lite.create_index("T", holdings, upload(prices(AAA=[100])))
    lite.close()
    assert [(row.shares, row.free_float) for row in lite.composition("T")] == [(500, HALF)]


def test_without_a_member_the_others_are_capped_anew_though_factors_were_given(lite, tmp_path):
    (own := tmp_path / "own.toml").write_text('extends = "manual"\ncapping.limit = 0.5')
    lite.define_index("T", "T", str(own), DAYS[0], 100)
    rows = (f"T,{DAYS[0]},{ticker},{shares},1" for ticker, shares in {"AAA": 4, "BBB": 1, "CCC": 5}.items())
    members = "\n".join(["index,effective_date,security,shares,capping_factor", *rows])
    closes = prices(AAA=[100, 110], BBB=[100, 100], CCC=[100, 100])
    closed(lite, securities("AAA", "BBB", "CCC"), closes, members)
    # AAA would be 80% of what is left, and is held to 50%.
    assert [row.level for row in lite.backtest(like="T", exclude="CCC")] == [100, 105]

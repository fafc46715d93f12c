"""Old rows do not undo corrections, identities survive them, and the trail shows them."""

import pytest

from indexledger import Refusal
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities

MON, TUE, WED, THU = DAYS[:4]
FIX = {"correct": True, "reason": "typing error"}
ONE, TWO = "NO0099000015", "NO0099000023"
DATED = "ticker,name,listed_on,shares,gics,effective_date\nAAA,,,{},{}," + TUE


def listings(*rows):
    return "\n".join(["ticker,name,listed_on,shares,isin,gics", *(f"{row},10101020" for row in rows)])


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        (prices([TUE], AAA=[130]), prices([TUE], AAA=[103]), "AAA last: 130 -> 103"),
        (prices([TUE], AAA=[130]), prices([TUE], AAA=[None]), "AAA last: 130 -> withdrawn"),
        (
            action("D", TUE, "AAA", "dividend", amount=9),
            action("D", TUE, "AAA", "dividend", amount=2),
            "amount: 9 -> 2",
        ),
        (f"date,currency,rate\n{MON},USD,80", f"date,currency,rate\n{MON},USD,8", "rate: 80 -> 8"),
        (composition(AAA=1), composition(AAA=2), "AAA: 1 -> 2"),
        (DATED.format(5, ""), DATED.format(6, ""), "shares: 5 -> 6"),
        (listings(f"BBX,Beta,{MON},5,{ONE}"), listings(f"BBB,Beta,{MON},5,{ONE}"), "ticker: BBX -> BBB"),
        (f"date,open\n{WED},false", f"date,open\n{WED},true", "open: false -> true"),
    ],
)
def test_a_row_that_a_correction_replaced_is_skipped(lite, old, new, shown):
    load(lite, securities("AAA"), index())
    first, fixed = load(lite, old).position, load(lite, new, **FIX).position
    again = load(lite, old)
    assert (again.events, again.skipped) == ({}, 1)
    assert "typing error" in again.warnings[0]
    assert load(lite, new).events == {}
    was, now = lite.events()[-2:]
    assert (was.position, was.superseded, was.superseded_by) == (first, "wholly", fixed)
    assert (now.correction, now.superseded) == (shown, None)
    assert lite.events(known_at=first)[-1].superseded is None
    undoing = load(lite, old, correct=True, reason="it was right")
    assert undoing.events
    assert any("undoes" in said and "typing error" in said for said in undoing.warnings)


def test_a_cleared_fact_is_not_filled_by_the_old_file(lite):
    first = listings(f"AAA,Alpha,{MON},5,{ONE}")
    load(lite, first)
    lite.clear_fact("AAA", "isin", reason="another's")
    assert (load(lite, first).events, lite.securities()[0].isin) == ({}, None)


def test_the_right_file_for_a_withdrawn_day_is_taken_whole(lite):
    load(lite, securities("AAA", "BBB"), index(rulebook="all-share"), prices(AAA=[100, 100], BBB=[100, 900]))
    lite.withdraw_prices(TUE, TUE, reason="a bad file")
    load(lite, prices(AAA=[100, 100], BBB=[100, 110]))
    lite.close()
    assert levels(lite) == [1000, 1050]


def test_dated_rows_add_up_unless_they_give_the_same_column(lite):
    load(lite, securities("AAA"), index(rulebook="sector", gics="45", base_date=TUE), prices(AAA=[1, 1]))
    load(lite, DATED.format(700, ""), DATED.format("", "45103010"))
    lite.close()
    assert held(lite, TUE) == {"AAA": 700}
    assert not any(event.superseded for event in lite.events())
    with pytest.raises(Refusal, match='shares is "800", but was recorded as "700"'):
        load(lite, DATED.format(800, "45103010"))


def test_mixed_up_isins_and_mixed_up_tickers_stay_with_their_companies(lite):
    def companies():
        return [(each.id, each.ticker, each.name, each.isin) for each in lite.securities()]

    load(lite, listings(f"AAA,Alpha,{MON},5,{TWO}", f"BBB,Beta,{MON},6,{ONE}"))
    load(lite, listings(f"AAA,Alpha,{MON},5,{ONE}", f"BBB,Beta,{MON},6,{TWO}"), **FIX)
    assert companies() == [(1, "AAA", "Alpha", ONE), (2, "BBB", "Beta", TWO)]
    load(lite, listings(f"BBB,Alpha,{MON},5,{ONE}", f"AAA,Beta,{MON},6,{TWO}"), **FIX)
    assert companies() == [(2, "AAA", "Beta", TWO), (1, "BBB", "Alpha", ONE)]


@pytest.mark.parametrize(
    ("row", "both"),
    [
        (f"AAA,Gamma,{MON},9,{TWO}", "Alpha.*Beta"),
        (f"CCC,Gamma,{WED},9,{TWO}", "Gamma.*Beta.*clear-fact"),
        (f"AAA,Gamma,{WED},9,", "Gamma.*Alpha"),
    ],
)
def test_a_row_that_could_mean_two_securities_names_both(lite, row, both):
    load(lite, listings(f"AAA,Alpha,{MON},5,{ONE}", f"BBB,Beta,{MON},6,{TWO}"))
    with pytest.raises(Refusal, match=both):
        load(lite, listings(row), **FIX)


def test_prices_follow_a_ticker_that_is_found_to_be_reused(lite):
    closes = prices(AAA=[100, 100, None, 130], BBB=[1, 1, 1, 1]).replace(f"\n{WED},AAA,", "")
    load(lite, securities("AAA", "BBB"), index(), composition(AAA=1), closes)
    lite.close()
    late = load(
        lite, listings(f"AAA,Newcomer,{THU},5,"), action("N", WED, "AAA", "rename", new_ticker="OLD"), **FIX
    )
    assert any("import their files again" in said for said in late.warnings)
    with pytest.raises(Refusal, match=r"Newcomer.*Company AAA"):
        load(lite, closes)
    with pytest.raises(Refusal, match=r"Company AAA.*Newcomer"):
        lite.withdraw_prices(MON, THU, "AAA", reason="which?")
    load(lite, closes, **FIX)
    assert levels(lite) == [1000] * 4


@pytest.mark.parametrize("order", [1, -1])
def test_one_isin_has_two_periods_on_the_exchange(lite, order):
    rows = listings(*[f"AAA,Alpha,2010-01-04,5,{ONE}", f"AAA,Alpha,{THU},6,{ONE}"][::order])
    with pytest.raises(Refusal, match="import the delisting"):
        load(lite, rows)
    load(lite, rows, action("X", TUE, "AAA", "delisting"))
    assert [str(each.left_on) for each in lite.securities()] == [TUE, "None"]
    assert load(lite, rows).skipped == 2


def test_a_refusal_says_what_a_correction_would_cost(lite):
    load(lite, securities("AAA", "BBB"), index(), composition(AAA=1, BBB=1))
    load(lite, action("D", TUE, "AAA", "dividend", amount=1))
    with pytest.raises(Refusal, match="give it an id of its own"):
        load(lite, action("D", THU, "BBB", "dividend", amount=2))
    with pytest.raises(Refusal, match="what it leaves out is gone"):
        load(lite, composition(AAA=2))

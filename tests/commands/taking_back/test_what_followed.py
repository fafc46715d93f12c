"""Taking facts back where series, money, cappings and other rows have followed from them."""

import pytest

from indexledger import Refusal
from tests.commands.taking_back.test_every_kind import command, present
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, demerger, market
from tests.tiny import action, composition, index, load, prices, securities


def test_a_reversed_rebasing_frees_the_series_that_it_held(lite):
    market(lite, index(), composition(AAA=1), chain("T9L1000"))
    before = present(lite)
    rebased = command("rebase", index="T", effective_date=TUE, level=100)(lite)
    assert [item.subject for item in lite.open_items()] == ["T9L1000"]
    lite.reverse(rebased.position, reason="another index")
    assert present(lite) == before


def test_a_reversed_import_that_comes_again_is_not_paid_twice(ledger):
    market(ledger, AAA=[100, 101, 102, 103])
    files = chain("AAA9Q"), contracts(f"a,AAA9Q,{MON},2,100")
    ledger.reverse(load(ledger, *files).position, reason="a slip")
    load(ledger, *files)
    # Two forwards of 100 shares, bought at 100, expire at 103.
    assert ([row.cash for row in ledger.settlements()], ledger.open_items()) == ([600], [])
    ledger.verify()


def test_a_cancelled_series_stays_so_when_its_files_come_again(ledger):
    listed, priced = chain("AAA9L100", "AAA9L110"), f"series,date,bid\nAAA9L110,{MON},3"
    market(ledger, listed, priced)
    command("cancel-series", series="AAA9L110")(ledger)
    again = load(ledger, listed, f"{priced}\nAAA9L100,{MON},5")
    assert again.events == {"SeriesPricesRecorded": 1}
    assert "AAA9L110 is skipped: it is from before a withdrawal (cancel-series" in again.warnings[0]
    assert "undoes a withdrawal" in load(ledger, listed, correct=True, reason="it exists").warnings[0]
    assert len(ledger.series()) == 2


def test_the_rows_of_a_withdrawn_listing_are_skipped_and_new_ones_refused(ledger):
    files = (
        securities("AAA", "OOPS"),
        prices(AAA=[1, 1], OOPS=[2, 2]),
        action("D", TUE, "OOPS", "dividend", amount=1),
        f"ticker,name,listed_on,shares,effective_date\nOOPS,,,5,{TUE}",
        f"security,date,holder,holding,holder_type\nOOPS,{MON},State,0.3,government",
    )
    load(ledger, *files)
    command("withdraw-listing", security="OOPS")(ledger)
    again = load(ledger, *files)
    assert not again.events
    assert "went with its listing" in " ".join(again.warnings)
    for news in prices([WED], OOPS=[2]), action("E", THU, "OOPS", "dividend", amount=1):
        with pytest.raises(Refusal, match="not a known ticker"):
            load(ledger, news)


def test_a_capping_that_a_closure_overtook_is_back_when_the_closure_is_reversed(lite):
    """Ordered on 29 May for the 31st. Without that day, the quarterly capping for 3 June takes its place."""
    days, tickers = ["2019-05-28", "2019-05-29", "2019-05-31", "2019-06-03"], [f"S{n}" for n in range(25)]
    closes = {ticker: [100] * 4 for ticker in tickers} | {"S0": [100, 400, 400, 400]}
    load(
        lite,
        securities(*tickers),
        prices(days, **closes),
        index("P", base_date=days[0]),
        index("F", "osefx", days[0], parent="P"),
        composition("P", days[0], **dict.fromkeys(tickers, 1000)),
    )
    lite.close()
    before = present(lite)
    emptied = command("withdraw-prices", start=days[2], end=days[2])(lite)
    shut = command("record-closure", date=days[2])(lite)
    lite.reverse(shut.position, reason="it was open")
    lite.reverse(emptied.position, reason="it was open")
    assert present(lite) == before


def test_a_closure_does_not_swallow_an_exercise(lite):
    market(
        lite, chain("AAA9L90"), contracts(f"a,AAA9L90,{MON},2,10", f"a,AAA9L90,{WED},1,10"), AAA=[100, 100]
    )
    load(lite, f"id,account,series,trade_date,contracts,kind\nE,a,AAA9L90,{WED},1,exercise")
    with pytest.raises(Refusal, match="the exercise E"):
        command("record-closure", date=WED)(lite)
    command("cancel-trade", id="E")(lite)
    command("ban-exercise", subject="AAA9L90", effective_date=WED, through=THU)(lite)
    told = " ".join(command("record-closure", date=WED)(lite).warnings)
    assert "Trades in series are dated" in told
    assert "The ruling" in told


def test_isins_that_change_hands_tell_of_the_rows_that_came_under_them(lite):
    one, two = "NO0010096985", "NO0010031479"
    listings = "ticker,name,listed_on,shares,isin\nAAA,Alpha,2010-01-04,1,{}\nBBB,Beta,2010-01-04,1,{}"
    closes = prices(**{one: [100], two: [50]})
    load(lite, listings.format(one, two), closes, index(), composition(AAA=1))
    lite.close()
    swapped = load(lite, listings.format(two, one), correct=True, reason="mixed up")
    assert sum("import their files again with --correct" in each for each in swapped.warnings) == 2
    load(lite, closes, correct=True, reason="as advised")
    assert [row.price for row in lite.composition("T", MON)] == [50]


def test_a_row_for_another_security_names_both(lite):
    market(lite, action("D", TUE, "AAA", "dividend", amount=1))
    with pytest.raises(Refusal, match='security is "BBB", but was recorded as "AAA"'):
        load(lite, action("D", TUE, "BBB", "dividend", amount=1))


def test_a_demerger_that_comes_again_does_not_pay_its_series_twice(ledger):
    held = chain("AAA9Q"), contracts(f"a,AAA9Q,{MON},2,90")
    market(ledger, *held, demerger("3"), AAA=[100, 75, 75, 78], BBB=[50] * 4)
    paid = ledger.settlements()
    assert [row.series for row in paid] == ["AAA9Q", "BBB9QX"]
    ledger.reverse(ledger.cancel_action("A1", reason="a slip").position, reason="it was right")
    assert (ledger.settlements(), ledger.open_items()) == (paid, [])
    ledger.verify()


def test_an_exercise_that_is_moved_to_a_later_day_is_delivered_once(lite):
    exercise = "id,account,series,trade_date,contracts,kind\nE,a,AAA9L90,{},1,exercise"
    market(lite, chain("AAA9L90"), contracts(f"a,AAA9L90,{MON},2,10"), exercise.format(TUE))
    load(lite, exercise.format(WED), correct=True, reason="the wrong day")
    assert [(str(row.date), row.shares) for row in lite.settlements()] == [(TUE, 100)]
    assert [item.subject for item in lite.open_items()] == ["AAA9L90"]
    lite.redecide(MON, reason="as advised")
    assert [(str(row.date), row.shares) for row in lite.settlements()] == [(WED, 100)]

"""What a person has accepted or assigned holds for as long as its grounds do."""

from indexledger import AcceptOpenItem, AdjustIndex, AssignSegment
from tests.editions import first_edition
from tests.shares import Share, define, items, open_market
from tests.tiny import action, load


def accept(ledger):
    (item,) = ledger.open_items()
    ledger.execute(AcceptOpenItem(id=item.id), reason="Immaterial")


def refloat(ledger, ticker, free_float):
    file = f"ticker,name,listed_on,shares,free_float,effective_date\n{ticker},,,,{free_float},2019-04-29"
    load(ledger, file, correct=True, reason="Recount")


def reviewed(ledger):
    open_market(ledger, "2019-04-26", "2019-05-02", [Share(ticker, shares=2 * 10**7) for ticker in "AB"])
    define(ledger, "T", "mid-cap", "2019-04-26")
    ledger.close()


def test_an_acceptance_covers_the_figures_that_were_seen_and_no_others(lite):
    reviewed(lite)
    refloat(lite, "A", "0.5")
    refloat(lite, "B", "0.95")
    assert "(0.5 and not 1 for A)" in lite.open_items()[0].message
    accept(lite)
    load(lite, action("P", "2019-04-29", "A", "placement", shares=10))
    assert items(lite) == []
    refloat(lite, "B", "0.9")  # The message names A's factor, as before.
    assert items(lite) == [("2019-04-30", "T")]


def test_adopting_the_edition_shows_what_an_acceptance_has_hidden(lite):
    with first_edition():
        reviewed(lite)
    refloat(lite, "A", "0.95")
    accept(lite)
    refloat(lite, "A", "0.1")
    assert items(lite) == []
    lite.adopt_edition(reason="Upgrade")
    assert "(0.1 and not 1)" in lite.open_items()[0].message


def segment(ledger, day):
    return {row.ticker: row.segment for row in ledger.segments(day)}["A"]


def test_a_share_that_leaves_obx_is_in_match_whatever_is_assigned_that_day(lite):
    placement = action("P", "2019-03-07", "A", "placement", shares=10)
    open_market(lite, "2019-03-04", "2019-03-07", [Share("A"), Share("B")], placement)
    define(lite, "OBX", "obx", "2019-03-04")
    day = {"security": "A", "effective_date": "2019-03-05"}
    lite.execute(AdjustIndex(index="OBX", type="remove_member", **day), reason="Unsuitable")
    lite.execute(AssignSegment(segment="OB Standard", **day))
    lite.close()
    assert {segment(lite, f"2019-03-0{n}") for n in (5, 6, 7)} == {"OB Match"}


def test_a_revision_with_no_day_to_measure_leaves_an_assigned_share(lite):
    placement = action("P", "2019-06-25", "A", "placement", shares=10)
    open_market(lite, "2019-06-20", "2019-06-25", [Share("A")], placement)
    lite.execute(AssignSegment(security="A", segment="OB Match", effective_date="2019-06-20"))
    lite.close()
    assert (segment(lite, "2019-06-24"), segment(lite, "2019-06-25")) == ("OB Match", "OB Match")

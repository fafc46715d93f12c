import pytest

from commands.handlers.capping import CancelCap
from indexledger import Cap, OverrideReview, Refusal
from tests.shares import TOP_THREE, Share, define, fractions, items, open_market, verdicts, weights
from tests.tiny import held, load

FIRST, CUT_OFF, IN_FORCE = "2019-05-27", "2019-05-31", "2019-06-24"


def five(ledger):
    shares = [Share(ticker, turnover=9 - n) for n, ticker in enumerate("ABCDE")]
    open_market(
        ledger, FIRST, IN_FORCE, [*shares, Share("HELD", free_float=0), Share("NEW", listed_on=IN_FORCE)]
    )
    define(ledger, "T", TOP_THREE, FIRST)
    define(ledger, "U", "obx-uncapped", FIRST, parent="T")


def override(ledger, security, verdict, cut_off=CUT_OFF, reason="committee"):
    ledger.execute(
        OverrideReview(index="T", security=security, verdict=verdict, cut_off=cut_off), reason=reason
    )


@pytest.mark.parametrize("closed_first", [FIRST, CUT_OFF, "2019-06-21"])
def test_an_override_takes_effect_until_the_review_is_in_force(lite, closed_first):
    five(lite)
    lite.close(closed_first)
    override(lite, "E", "in")
    lite.close()
    assert held(lite, IN_FORCE).keys() == held(lite, IN_FORCE, "U").keys() == set("ABE")
    found = verdicts(lite, day=CUT_OFF)
    assert found["E"].reason == "put in by decision: committee"
    assert found["C"].reason == "rank 3 by turnover, displaced by one put in"
    assert items(lite) == []


def test_a_name_kept_out_frees_a_place_until_the_override_is_withdrawn(ledger):
    five(ledger)
    ledger.close(CUT_OFF)
    override(ledger, "A", "out")
    assert {row.ticker: row.change for row in ledger.review("T")} == {
        "B": "stays",
        "C": "stays",
        "D": "enters",
    }
    override(ledger, "A", "rule")
    ledger.close()
    assert held(ledger, IN_FORCE).keys() == set("ABC")


def test_a_name_that_cannot_be_put_in_takes_no_place(lite):
    five(lite)
    override(lite, "HELD", "in")
    lite.close()
    assert held(lite, IN_FORCE).keys() == set("ABC")


def test_an_override_of_a_review_in_force_waits_for_redecide(lite):
    five(lite)
    lite.close()
    override(lite, "A", "out")
    assert "A" in held(lite, IN_FORCE)
    assert sorted(items(lite)) == [(CUT_OFF, "T"), (CUT_OFF, "U")]
    lite.redecide(CUT_OFF, "T", reason="committee")
    assert (held(lite, IN_FORCE, "U").keys(), items(lite)) == (set("BCD"), [])


def test_a_faulty_override_is_refused(lite):
    five(lite)
    for arguments, said in [
        (("A", "out", CUT_OFF, None), "needs a reason"),
        (("A", "out", "2019-05-29"), "T has no review on 2019-05-29"),
        (("NEW", "in"), "NEW"),
        (("A", "rule"), "A has no override"),
    ]:
        with pytest.raises(Refusal, match=said):
            override(lite, *arguments)


def by_hand(ledger):
    open_market(ledger, FIRST, CUT_OFF, [Share(ticker) for ticker in "ABC"])
    define(ledger, "T", "manual", FIRST)
    ledger.rebalance("T", FIRST, {"A": 80, "B": 10, "C": 10})
    ledger.close("2019-05-28")
    ledger.execute(Cap(index="T", limit="0.5"))
    ledger.close()


def test_a_capping_by_hand_can_be_withdrawn(ledger):
    by_hand(ledger)
    assert weights(ledger, "2019-05-29") == fractions(A=0.5, B=0.25, C=0.25)
    with pytest.raises(Refusal, match="no capping by hand for 2019-05-31, only for 2019-05-29"):
        ledger.execute(CancelCap(index="T", effective_date=CUT_OFF), reason="wrong index")
    ledger.execute(CancelCap(index="T", effective_date="2019-05-29"), reason="wrong index")
    assert held(ledger, CUT_OFF)["A"] == 80


def test_a_capping_by_hand_stands_against_a_corrected_price_until_redecided(lite):
    by_hand(lite)
    load(lite, "date,security,last,turnover,trades\n2019-05-28,A,50,1000,20", correct=True, reason="typo")
    assert (held(lite, CUT_OFF)["A"], items(lite)) == (20, [("2019-05-28", "T")])
    lite.redecide("2019-05-28", reason="typo")
    assert (held(lite, CUT_OFF)["A"], items(lite)) == (40, [])


def test_a_composition_for_its_day_replaces_a_capping_by_hand(lite):
    by_hand(lite)
    lite.rebalance("T", "2019-05-29", {"A": 7, "B": 3})
    assert (held(lite, CUT_OFF), items(lite)) == ({"A": 7, "B": 3}, [])


def test_a_faulty_capping_by_hand_is_refused(lite):
    by_hand(lite)
    for given, said in [
        ({"limit": "0.3"}, "cannot be met: .* reach only 90%"),
        ({}, "Give a limit"),
        ({"limit": "0.5", "largest": "0.4"}, 'largest "0.4" is below'),
        ({"limit": "0.5", "date": "2019-06-03"}, "2019-06-03 is not closed"),
        ({"limit": "0.5", "effective_date": CUT_OFF}, "must be after the close"),
    ]:
        with pytest.raises(Refusal, match=said):
            lite.execute(Cap(index="T", **given))

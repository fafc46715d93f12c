import pytest

from indexledger import CancelChange, CancelRebalance, Refusal
from tests.three_indices import EX, run, shares
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities

CORRECT = {"correct": True, "reason": "typing error"}
LISTING = "ticker,name,listed_on,shares,gics,isin,effective_date\n"


def split(day=EX, security="AAA", new=2):
    return action("S", day, security, "split", new_shares=new, old_shares=1)


def test_an_amendment_restates_and_the_earlier_answer_stays_readable(ledger):
    before = run(ledger, split(), AAA=[25]).head().position
    with pytest.raises(Refusal, match='new_shares is "4", but was recorded as "2"'):
        load(ledger, split(new=4))
    assert load(ledger, split(new=4), **CORRECT).events == {"ActionAmended": 1}
    assert (levels(ledger, "CHAIN"), levels(ledger, "CHAIN", known_at=before)) == ([1000, 1000], [1000, 750])


def test_an_amendment_can_move_the_date_and_the_security(lite):
    run(lite, split(), AAA=[100, 100])
    load(lite, split(DAYS[2], "BBB"), **CORRECT)
    assert (lite.factors("AAA"), shares(lite, "BBB"), shares(lite, "BBB", DAYS[2])) == (
        [],
        (1000,) * 3,
        (2000,) * 3,
    )


def test_a_cancelled_action_stays_cancelled_when_its_file_comes_again(lite):
    run(lite, split())
    with pytest.raises(Refusal, match="needs a reason"):
        lite.cancel_action("S")
    lite.cancel_action("S", reason="not approved")
    again = load(lite, split())
    assert (again.events, "was cancelled, and stays so" in again.warnings[0]) == ({}, True)
    assert (shares(lite, "AAA"), lite.actions()[0].status) == ((1000, 500, 500), "cancelled")


def test_an_action_that_another_needs_cannot_be_cancelled_first(lite):
    run(lite, action("H", EX, "AAA", "suspension"), action("R", DAYS[2], "AAA", "resumption"))
    with pytest.raises(Refusal, match="has no suspension before it"):
        lite.cancel_action("H", reason="mistake")


def test_a_ticker_is_reused_after_a_delisting_which_then_cannot_be_cancelled(lite):
    heir = f"{LISTING}BBB,Heir,{EX},70,10,,"
    run(lite, heir, action("X", EX, "BBB", "delisting"), BBB=[5, 5])
    assert [shares(lite, "BBB", day) for day in DAYS[:3]] == [(1000,) * 3, (None,) * 3, (70, None, None)]
    assert "more than one security" in lite.prices("BBB").notes[0]
    with pytest.raises(Refusal, match="would name two securities"):
        lite.cancel_action("X", reason="mistake")


def test_a_corrected_share_count_is_carried_through_later_actions(lite):
    run(lite, split())
    load(lite, securities("AAA", shares=3000), **CORRECT)
    assert shares(lite, "AAA") == (6000, 1000, 1000)


def test_a_missing_isin_is_a_late_fact_and_needs_no_correction(lite):
    run(lite)
    load(lite, f"{LISTING}AAA,Company AAA,2010-01-04,1000,,NO0010096985,")
    assert lite.prices("NO0010096985")[0].price == 100


def test_a_listing_cannot_move_past_a_change_of_its_facts(lite):
    run(lite, f"{LISTING}CCC,,,2000,,,{EX}", CCC=[50, 50, 50])
    moved = f"{LISTING}CCC,Company CCC,{DAYS[2]},1000,,,"
    with pytest.raises(Refusal, match="is not before the change of facts for CCC on 2019-05-14"):
        load(lite, moved, **CORRECT)
    lite.execute(CancelChange(security="CCC", effective_date=EX), reason="wrong")
    assert "moves from 2010-01-04 to 2019-05-15" in load(lite, moved, **CORRECT).warnings[0]
    assert [shares(lite, "CCC", day)[0] for day in DAYS[:4]] == [None, None, None, 1000]


def test_a_late_composition_restates_and_can_be_withdrawn(lite):
    run(lite, AAA=[110])
    lite.rebalance("CHAIN", EX, {"AAA": 1})
    assert levels(lite, "CHAIN") == [1000, 1100]
    lite.execute(CancelRebalance(index="CHAIN", effective_date=EX), reason="too early")
    assert held(lite, EX, "CHAIN") == {"AAA": 500, "BBB": 1000}


def test_prices_before_the_first_closed_day_extend_the_ledger_if_they_leave_no_gap(lite):
    first = index(base_date=DAYS[2]), composition(day=DAYS[2], AAA=1), prices(DAYS[2:], AAA=[50, 55])
    load(lite, securities("AAA"), split(DAYS[2]), *first)
    lite.close()
    with pytest.raises(Refusal, match="no prices at all for 2019-05-14"):
        load(lite, prices(AAA=[100]))
    assert load(lite, prices(AAA=[100, 100])).events["DayClosed"] == 2
    for _ in range(2):
        assert [row.adjusted for row in lite.prices("AAA")] == [50, 50, 50, 55]
        assert levels(lite) == [1000, 1100]
        lite.rebuild()

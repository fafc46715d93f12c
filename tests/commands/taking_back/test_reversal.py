"""What a reversal refuses, and how it meets closes, reviews and approvals."""

import pytest

from indexledger import Refusal
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities

MON, TUE, WED, THU = DAYS[:4]
WHY = {"reason": "wrong folder"}


def started(ledger):
    load(ledger, securities("AAA"), index(), composition(AAA=1), prices(AAA=[100, 110]))
    ledger.close()
    return ledger


@pytest.mark.parametrize(
    ("first", "later", "named"),
    [
        (securities("NEW"), action("D", WED, "NEW", "dividend", amount=1), "dividend D"),
        (securities("NEW"), prices(NEW=[1]), "Prices are recorded for NEW"),
        (index("U", base_date=WED), composition("U", WED, AAA=1), "U is given a composition"),
        (prices([WED], AAA=[1]), prices([WED], AAA=[2]), "Prices are corrected"),
        ("date,open\n2019-05-18,true", prices(["2019-05-18"], AAA=[1]), "2019-05-18"),
        (action("S", WED, "AAA", "suspension"), action("R", THU, "AAA", "resumption"), "resumption R"),
        (
            f"date,currency,rate\n{MON},USD,8",
            action("D", TUE, "AAA", "dividend", amount=1, currency="USD"),
            "dividend D",
        ),
    ],
)
def test_later_commands_that_rest_on_it_are_named_and_go_first(lite, first, later, named):
    wrong = load(started(lite), first).position
    resting = load(lite, later, correct=True, reason="later").position
    with pytest.raises(Refusal, match=rf"import at position {wrong + 1}.*{named}"):
        lite.reverse(wrong, **WHY)
    assert lite.head().position == resting
    lite.reverse(resting, **WHY)
    lite.reverse(wrong, **WHY)
    with pytest.raises(Refusal, match="reversed already"):
        lite.reverse(wrong, **WHY)
    assert levels(lite) == [1000, 1100]


def test_the_first_import_is_reversed_after_its_close_and_the_right_one_follows(ledger):
    started(ledger).reverse(1, **WHY)
    assert (ledger.securities(), ledger.status().last_closed) == ([], None)
    load(ledger, securities("AAA"), index(), composition(AAA=1), prices(AAA=[100, 120]))
    ledger.close()
    assert levels(ledger) == [1000, 1200]
    assert len(ledger.events()) == ledger.verify().events


def test_a_close_is_reversed_but_not_from_under_a_later_one(lite):
    load(started(lite), prices([WED, THU], AAA=[120, 130]))
    wednesday, thursday = lite.close(WED).position, lite.close(THU).position
    with pytest.raises(Refusal, match=f"close at position {thursday}"):
        lite.reverse(wednesday, **WHY)
    lite.reverse(thursday, **WHY)
    lite.reverse(wednesday, **WHY)
    assert levels(lite) == [1000, 1100]
    lite.close()
    assert levels(lite) == [1000, 1100, 1200, 1300]
    lite.verify()


def test_a_review_does_not_keep_a_security_that_was_never_listed(lite):
    load(
        lite,
        securities("AAA", "BAD", shares=10**8),
        index(rulebook="mid-cap"),
        prices(AAA=[20, 22], BAD=[20, 40]),
    )
    lite.close()
    assert held(lite, TUE).keys() == {"AAA", "BAD"}
    withdrawn = lite.withdraw_listing("BAD", **WHY).position
    assert (list(held(lite, TUE)), levels(lite)) == (["AAA"], [1000, 1100])
    lite.reverse(withdrawn, **WHY)
    assert levels(lite) == [1000, 1550]  # 1000 * (22 + 40) / (20 + 20)
    lite.verify()


def test_a_listing_that_a_composition_holds_is_not_withdrawn(lite):
    with pytest.raises(Refusal, match="T is given a composition"):
        started(lite).withdraw_listing("AAA", **WHY)


def test_a_reversal_has_a_dry_run_and_waits_for_a_second_person(lite):
    wrong = load(started(lite), action("D", TUE, "AAA", "dividend", amount=12)).position
    switched = lite.set_approvals(True).position
    assert lite.reverse(wrong, dry_run=True, **WHY).changes
    proposed = lite.reverse(wrong, **WHY)
    assert levels(lite) == [1000, 1250]  # 1000 * 110 / 88
    for position, advice in (
        (switched, "set-approvals"),
        (proposed.position, "reject"),
        (999, "no position"),
    ):
        with pytest.raises(Refusal, match=advice):
            lite.reverse(position, **WHY)
    lite.approve(proposed.proposal, actor="bob")
    assert levels(lite) == [1000, 1100]

"""Late, corrected and cancelled facts."""

import random
from dataclasses import astuple

import pytest

from indexledger import Ledger
from tests.option_answers import messages, terms
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market, quotes
from tests.tiny import DAYS, load, prices, securities

CALL = "AAAAD9L90"


def correct(ledger, *files):
    return load(ledger, *files, correct=True, reason="a correction")


def test_late_amended_and_cancelled_actions_adjust_and_restore(ledger):
    market(ledger, chain(CALL), ex("dividend", "D", WED, amount=10))
    first = ledger.head().position
    load(ledger, ex("split", new_shares=2, old_shares=1))
    assert terms(ledger, CALL) == ("AAAAD9L40.5Y", 111, 2)
    correct(ledger, ex("split", new_shares=3, old_shares=1))
    assert terms(ledger, CALL) == ("AAAAD9L27Y", 111, 3)
    amended = ledger.head().position
    ledger.cancel_action("A1", reason="wrong share")
    ledger.rebuild()
    assert terms(ledger, CALL) == terms(ledger, CALL, known_at=first) == ("AAAAD9L81X", 111, 1)
    assert terms(ledger, CALL, known_at=amended) == ("AAAAD9L27Y", 111, 3)


def test_an_adjustment_stands_under_a_corrected_vwap_until_redecided(ledger):
    market(ledger, chain(CALL), ex("dividend", amount=10))
    correct(ledger, quotes(AAA=[50]))
    load(ledger, chain("AAAAD9L100"))  # Listed late, it gets the factor that the market has traded on.
    assert [each.strike for each in ledger.series()] == [81, 90]
    item = ledger.open_items()[0]
    assert str(item.date) == TUE
    assert "is 50.00 and not 100.00" in item.message
    ledger.redecide(WED, reason="too late a day")
    assert len(messages(ledger)) == 2
    ledger.redecide(TUE, reason="agreed with members")
    assert ([each.strike for each in ledger.series()], messages(ledger)) == ([72, 80], [])


def test_a_decision_not_to_adjust_stands_too_and_a_harmless_correction_raises_nothing(lite):
    market(lite, chain("AAA9L90"), ex("dividend", amount=4))
    correct(lite, quotes(AAA=[90]))
    assert not messages(lite)
    correct(lite, quotes(AAA=[50]))
    assert (lite.series()[0].strike, len(messages(lite))) == (90, 1)
    correct(lite, quotes(AAA=[100]))
    assert not messages(lite)


def test_a_missing_vwap_that_arrives_late_adjusts_at_once(lite):
    load(lite, securities("AAA", "ZZZ"), prices(AAA=[100, 90]), chain(CALL), ex("dividend", amount=10))
    lite.close()
    assert len(messages(lite)) == 1
    load(lite, quotes(AAA=[100]))
    assert (terms(lite, CALL), messages(lite)) == (("AAAAD9L81X", 111, 1), [])


def test_a_fixing_stands_under_a_corrected_price_until_redecided(lite):
    market(lite, chain("AAA9E90"), contracts(f"long,AAA9E90,{MON},1,11"), AAA=[100, 100, 100, 110])
    correct(lite, quotes([THU], AAA=[101]))
    assert lite.expiry_fixings()[0].fixing == 110
    assert "settled at a fixing of 101.00" in messages(lite)[0]
    lite.redecide(THU, reason="complaint upheld")
    assert (lite.expiry_fixings()[0].fixing, messages(lite)) == (101, [])


KINDS = [
    ("dividend", {"amount": 9}),
    ("capital_repayment", {"amount": 3}),
    ("split", {"new_shares": 2, "old_shares": 1}),
    ("rights_issue", {"new_shares": 1, "old_shares": 3, "price": 20, "alternative": 1}),
    ("other_rights", {"method": "exclude"}),
    *(
        (
            "spin_off",
            {"method": "exclude", "other": "BBB", "new_shares": 1, "old_shares": 2, "alternative": each},
        )
        for each in (1, 3)
    ),
]


@pytest.mark.parametrize("seed", range(8, 12))
def test_facts_in_any_order_and_then_redecide_equal_the_right_facts_on_time(new_db, seed):
    dice = random.Random(seed)
    right, wrong = (
        {"AAA": [dice.randint(95, 99) - 7 * n for n in range(8)], "BBB": [20] * 8} for _ in range(2)
    )
    picks = zip(dice.choices(DAYS[1:], k=4), dice.choices(KINDS, k=4), strict=True)
    *actions, mistake = (ex(kind, f"A{n}", day, **given) for n, (day, (kind, given)) in enumerate(picks))
    series = chain("AAA9E90", CALL, "AAA9X") + "\n"
    held = contracts(f"long,AAA9E90,{MON},3,5", f"short,AAA9X,{MON},-3,99")

    def answers(ledger):
        queries = [
            *map(ledger.series, DAYS),
            ledger.holdings(),
            ledger.settlements(),
            ledger.expiry_fixings(),
        ]
        items = sorted((item.date, item.subject, item.message) for item in ledger.open_items())
        return [sorted(map(astuple, rows), key=str) for rows in queries], items

    with (
        Ledger(new_db("sqlite"), actor="tester") as on_time,
        Ledger(new_db("sqlite"), actor="tester") as late,
    ):
        market(on_time, series, held, *actions, **right)
        load(late, securities("AAA", "BBB", "ZZZ"), quotes(**wrong), series, held, mistake)
        for day in DAYS:
            late.close(day)
            if actions and dice.random() < 0.5:
                load(late, actions.pop())
        for each in actions:
            load(late, each)
        late.cancel_action("A3", reason="a mistake")
        correct(late, quotes(**right))
        late.redecide(MON, reason="all known now")
        assert answers(late) == answers(on_time)


def test_a_late_action_that_changes_a_settlement_says_so(lite):
    market(lite, chain("AAA9E90"), contracts(f"long,AAA9E90,{MON},1,5"), AAA=[100, 80, 80, 80])
    assert lite.settlements()[0].kind == "lapse"
    assert f"AAA9E90 was settled on {THU}" in load(lite, ex("dividend", amount=24)).warnings[0]
    assert lite.settlements()[0].shares == 125

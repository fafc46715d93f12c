"""Money that has moved stands, with an open item, until `redecide`."""

from commands.handlers.closing import AcceptOpenItem
from commands.handlers.derivatives.contracts import CancelTrade, RecordContracts
from commands.handlers.prices.withdrawing import WithdrawPrices
from tests.editions import first_edition
from tests.option_answers import messages, paid
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market, quotes
from tests.tiny import DAYS, load

FUTURE = "AAAFUT9L"
BOTH_SIDES = contracts(f"a,{FUTURE},{MON},1,100", f"b,{FUTURE},{MON},-1,100")


def exercised(series, day, held=10):
    rows = f"a,{series},{MON},{held},,T\na,{series},{day},{held},exercise,E"
    return f"account,series,trade_date,contracts,kind,id\n{rows}"


def fixings(*prices):
    rows = (f"{FUTURE},{day},{price}" for day, price in zip(DAYS, prices, strict=False))
    return "\n".join(["series,date,fixing", *rows])


def correct(ledger, *files):
    return load(ledger, *files, correct=True, reason="a correction")


def cash(ledger, account="a", **more):
    return [each.cash for each in ledger.settlements(account=account, **more)]


def test_an_exercise_in_cash_stands_under_a_corrected_close_and_redecide_shows_the_change(ledger):
    market(ledger, f"designation,listed_on,settlement\nAAA9L70,{MON},cash", exercised("AAA9L70", WED))
    first = ledger.head().position
    correct(ledger, quotes([WED], AAA=[105]))
    assert cash(ledger) == [30000]  # 1000 * (100 - 70)
    assert f"a would get 35000.00 NOK for the exercise of {WED}, and not 30000.00 NOK" in messages(ledger)[0]
    foreseen = ledger.redecide(WED, reason="agreed", dry_run=True).changes
    assert [(each.subject, each.figure, each.difference) for each in foreseen] == [
        ("AAA9L70 a exercise E", "price", 5),
        ("AAA9L70 a exercise E", "cash", 5000),
    ]
    ledger.redecide(WED, reason="agreed")
    assert (cash(ledger), cash(ledger, known_at=first), messages(ledger)) == ([35000], [30000], [])
    assert ("cash", 30000, 35000) in [
        (c.figure, c.before, c.after) for c in ledger.diff(known_at=first).changes
    ]
    ledger.verify()


def test_a_delivery_stands_under_a_late_action_and_cancelling_that_ends_the_item(lite):
    market(lite, chain("AAA9L70"), exercised("AAA9L70", WED), AAA=[100, 80, 80])
    load(lite, ex("capital_repayment", amount=20))
    assert paid(lite) == [("a", "exercise", None, 1000, -70000)]
    (said,) = messages(lite)
    assert "1250 shares against -70000.00 NOK" in said  # A = 0.8: 125 shares a contract, at 56
    lite.cancel_action("A1", reason="wrong share")
    assert not messages(lite)


def test_the_next_mark_runs_from_the_price_that_was_paid_and_an_acceptance_lasts(lite):
    market(lite, chain(FUTURE), BOTH_SIDES, fixings(100, 102, 105, 104), AAA=[100, 100])
    correct(lite, fixings(100, 103))
    lite.execute(AcceptOpenItem(id=lite.open_items()[0].id), reason="too small to move")
    load(lite, quotes(AAA=[100] * 4))
    lite.close()
    load(lite, ex("dividend", amount=1))  # It has the series looked at again.
    assert (cash(lite), messages(lite)) == ([0, 200, 300, -100], [])
    correct(lite, fixings(100, 101))
    assert len(messages(lite)) == 1
    lite.redecide(TUE, reason="agreed")
    assert (cash(lite), cash(lite, "b")) == ([0, 100, 400, -100], [0, -100, -400, 100])


def test_a_late_trade_is_paid_at_once_unless_it_changes_what_either_side_was_paid(lite):
    market(lite, chain(FUTURE), BOTH_SIDES, fixings(100, 102, 105))
    load(lite, contracts(f"c,{FUTURE},{TUE},1,101", f"d,{FUTURE},{TUE},-1,101"))
    assert (cash(lite, "c"), messages(lite)) == ([100, 300], [])
    load(lite, contracts(f"a,{FUTURE},{WED},1,104", f"e,{FUTURE},{WED},-1,104"))
    assert (cash(lite), cash(lite, "e"), len(messages(lite))) == ([0, 200, 300], [], 1)
    lite.redecide(WED, reason="agreed")
    assert (cash(lite), cash(lite, "e")) == ([0, 200, 400], [-100])


def test_contracts_whose_exercise_is_cancelled_are_not_delivered_twice(lite):
    market(lite, chain("AAA9E70"), exercised("AAA9E70", TUE))
    lite.execute(CancelTrade(id="E"), reason="not ours")
    load(lite, quotes([THU], AAA=[100]))
    lite.close()
    assert ([str(each.date) for each in lite.settlements()], len(messages(lite))) == ([TUE], 1)
    lite.redecide(TUE, reason="the shares go back")
    assert [(str(each.date), each.shares) for each in lite.settlements()] == [(THU, 1000)]


def test_a_trade_in_terms_since_withdrawn_has_an_item_until_redecided(lite):
    market(lite, chain("AAAAD9L100"), ex("dividend", amount=10))
    lite.execute(RecordContracts(account="a", series="AAAAD9L90X", trade_date=WED, contracts=7))
    correct(lite, ex("dividend", amount=11))
    correct(lite, ex("dividend", amount=12))
    (said,) = messages(lite)
    assert "would have been in AAAAD9L88X of size 114, and not in AAAAD9L90X of size 111" in said
    lite.redecide(WED, reason="agreed")
    load(lite, ex("dividend", "later", THU, amount=1))
    assert not messages(lite)


def test_a_trade_that_comes_with_the_late_action_was_made_in_its_terms(lite):
    market(lite, chain("AAAAD9L100"))
    load(lite, ex("dividend", amount=10), contracts(f"a,AAAAD9L90X,{WED},7,"))
    assert not messages(lite)


def test_what_the_first_edition_paid_stands_when_the_next_is_adopted(ledger):
    rights = ex("rights_issue", new_shares=1, old_shares=1, price=60, alternative=1)
    closed = contracts(f"a,AAA9E,{MON},1,90", f"a,AAA9E,{MON},-1,110")
    with first_edition():
        market(ledger, chain("AAA9E"), rights, closed, AAA=[100, 80, 80, 80])
    first = ledger.head().position
    assert cash(ledger) == [1600]  # Both prices were divided by 1.25.
    assert ledger.adopt_edition(reason="mended", dry_run=True).changes == ()
    ledger.adopt_edition(reason="mended")
    assert (cash(ledger), len(messages(ledger))) == ([1600], 1)
    ledger.redecide(THU, reason="agreed")
    assert (cash(ledger), cash(ledger, known_at=first)) == ([2000], [1600])
    assert [each.difference for each in ledger.diff(known_at=first).changes] == [400]
    ledger.verify()


def test_the_marks_of_a_day_that_is_no_longer_closed_are_withdrawn_with_a_warning(lite):
    market(lite, chain(FUTURE), BOTH_SIDES, fixings(100, 102, 105))
    receipt = lite.execute(WithdrawPrices(start=WED, end=WED), reason="the wrong file")
    assert f"What was paid in {FUTURE} on {WED} is withdrawn with that day's close." in receipt.warnings
    correct(lite, quotes([WED], AAA=[101]), fixings(100, 102, 101))
    lite.close()
    assert (cash(lite), messages(lite)) == ([0, 200, -100], [])

"""The calendar is corrected both ways, and days lose their prices."""

from datetime import date

import pytest

from domain.values import calendar
from indexledger import RecordClosure, RecordOpening, Refusal, WithdrawPrices
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities

MON, TUE, WED, THU = DAYS[:4]
SATURDAY = "2019-05-18"


def week(ledger, *more, base_date=MON):
    closes = prices(AAA=[100, 110, 120, 130, 140])
    load(
        ledger,
        securities("AAA"),
        index(base_date=base_date),
        composition(day=base_date, AAA=1),
        closes,
        *more,
    )
    return ledger.close().position


def withdraw(ledger, first, last=None):
    return ledger.execute(WithdrawPrices(start=first, end=last or first), reason="wrong")


def is_sound(ledger):
    before = levels(ledger)
    ledger.verify()
    ledger.rebuild()
    return levels(ledger) == before


def test_a_saturday_is_opened_behind_the_last_close_and_closed_again(ledger):
    week(ledger)
    load(ledger, prices([SATURDAY], AAA=[135]), f"date,open,name\n{SATURDAY},true,Budget day")
    assert levels(ledger) == [1000, 1100, 1200, 1300, 1350, 1400]
    shut = f"date,open\n{SATURDAY},false"
    with pytest.raises(Refusal, match="contradicts"):
        load(ledger, shut)
    load(ledger, shut, prices([SATURDAY], AAA=[None]), correct=True, reason="a test session")
    assert (levels(ledger), ledger.open_items()) == ([1000, 1100, 1200, 1300, 1400], [])
    assert is_sound(ledger)


def test_a_closed_day_is_annulled(ledger):
    week(ledger)
    with pytest.raises(Refusal, match="withdraw-prices"):
        ledger.execute(RecordClosure(date=WED), reason="annulled")
    assert "has no prices" in withdraw(ledger, WED).warnings[0]
    ledger.execute(RecordClosure(date=WED), reason="annulled")
    assert (levels(ledger), ledger.open_items()) == ([1000, 1100, 1300, 1400], [])
    assert is_sound(ledger)


def test_the_last_days_are_no_longer_closed_once_their_prices_are_withdrawn(ledger):
    closed = week(ledger)
    withdraw(ledger, THU)
    assert withdraw(ledger, DAYS[4]).last_closed == date.fromisoformat(WED)
    assert (levels(ledger), ledger.open_items()) == ([1000, 1100, 1200], [])
    load(ledger, prices([THU], AAA=[125]))
    ledger.close()
    assert (levels(ledger), levels(ledger, known_at=closed)[3]) == ([1000, 1100, 1200, 1250], 1300)
    assert is_sound(ledger)


def test_a_ledger_with_no_closed_day_left_starts_again(ledger):
    week(ledger)
    assert withdraw(ledger, MON, DAYS[4]).last_closed is None
    assert (levels(ledger), ledger.status().first_day) == ([], None)
    assert is_sound(ledger)
    load(ledger, prices(AAA=[50, 60]))
    ledger.close()
    assert levels(ledger) == [1000, 1200]
    assert is_sound(ledger)


def test_the_first_day_can_be_withdrawn_unless_an_index_starts_on_it(ledger):
    week(ledger, base_date=TUE)
    withdraw(ledger, MON)
    assert ledger.status().first_day == date.fromisoformat(TUE)
    with pytest.raises(Refusal, match="before the ledger's first day"):
        ledger.composition("T", MON)
    with pytest.raises(Refusal, match="base date of T"):
        withdraw(ledger, TUE)
    assert is_sound(ledger)


def test_a_new_list_of_holidays_changes_no_day_that_the_ledger_has_used(lite, monkeypatch):
    week(
        lite,
        action("D", WED, "AAA", "dividend", amount=10),
        action("E", DAYS[5], "AAA", "dividend", amount=40),
    )
    before = levels(lite)
    # The new list drops 17 May, and adds a closed day and a coming ex-date.
    new = dict.fromkeys(map(date.fromisoformat, (WED, DAYS[5])), "a new holiday")
    monkeypatch.setattr(calendar, "_holidays", lambda year: new)
    assert is_sound(lite)
    load(lite, prices([TUE], AAA=[111]), correct=True, reason="restates the week")
    load(lite, prices([TUE], AAA=[110]), correct=True, reason="and back")
    load(lite, prices([DAYS[5]], AAA=[100]))
    lite.close()
    assert levels(lite) == [*before, before[-1]]  # 140 less the dividend of 40 is 100.


def test_an_opened_day_must_have_prices_before_it_closes(lite):
    load(lite, securities("AAA"), prices([THU, DAYS[4]], AAA=[1, 1]))
    lite.execute(RecordOpening(date=SATURDAY), reason="a special session")
    with pytest.raises(Refusal, match=f"no prices at all for {SATURDAY}"):
        lite.close()


def test_a_stray_first_day_is_not_answered_with_a_closure(lite):
    load(lite, securities("AAA"), prices(["2018-05-14", MON], AAA=[1, 1]))
    with pytest.raises(Refusal, match="withdraw-prices --from 2018-05-14 --to 2018-05-14") as refusal:
        lite.close()
    assert "record-closure" not in str(refusal.value)
    withdraw(lite, "2018-05-14")
    assert lite.close().events["DayClosed"] == 1

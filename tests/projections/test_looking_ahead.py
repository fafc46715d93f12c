from datetime import date
from decimal import Decimal

import pytest

from domain.values import Calendar
from indexledger import Cap, DefineIndex, Refusal
from tests.tiny import DAYS, action, composition, index, load, prices, securities

MON, TUE, WED, THU, NEXT_MON, NEXT_TUE = DAYS[:6]
LARGEST = 'title = "Largest"\n[selection]\nrule = "largest"\ncount = 1\n'


def two_days(ledger, *more):
    """T holds 1,000 AAA at 110 and 1,000 BBB at 100. Wednesday is the next day to close."""
    closes = prices(AAA=[100, 110], BBB=[100, 100], CCC=[30, 30])
    load(ledger, securities("AAA", "BBB", "CCC"), closes, index(), composition(AAA=1000, BBB=1000), *more)
    return ledger.close().position


def cells(rows, *names):
    return [tuple(getattr(row, name) for name in names) for row in rows]


def test_tomorrows_opening_has_start_prices_and_is_what_the_day_then_opens_with(ledger):
    before = two_days(ledger)
    load(
        ledger,
        action("D", WED, "AAA", "dividend", amount=10),
        action("S", WED, "BBB", "split", new_shares=2, old_shares=1),
    )
    tonight, half = ledger.composition("T", at="open"), Decimal("0.5")
    assert cells(tonight, "ticker", "shares", "price", "dividend", "factor", "weight", "market_value") == [
        ("AAA", 1000, 100, 10, 1, half, 100_000),
        ("BBB", 2000, 50, 0, half, half, 100_000),
    ]
    assert cells(ledger.composition("T", WED, at="open", known_at=before), "price") == [(110,), (100,)]
    load(ledger, prices([WED], AAA=[90], BBB=[55]))
    ledger.close()
    assert ledger.composition("T", WED, at="open") == tonight


def test_an_opening_that_cannot_be_known_is_refused(lite):
    two_days(lite, action("D", WED, "AAA", "dividend", amount=1, currency="USD"))
    with pytest.raises(Refusal, match="no USD rate for 2019-05-14"):
        lite.composition("T", at="open")
    with pytest.raises(Refusal, match="the next day to close is 2019-05-15"):
        lite.composition("T", THU, at="open")
    with pytest.raises(Refusal, match="starts at the close of 2019-05-13"):
        lite.composition("T", MON, at="open")


def test_a_member_has_the_sector_currency_and_free_float_of_its_day(ledger):
    two_days(ledger)
    load(
        ledger,
        f"ticker,name,listed_on,shares,effective_date,gics,free_float\nAAA,,,,{TUE},20303010,0.42",
        reason="late",
    )
    found = [
        cells(ledger.composition("T", day), "ticker", "gics", "currency", "free_float") for day in DAYS[:2]
    ]
    assert found[0][0] == ("AAA", "10101020", "NOK", 1)
    assert found[1][0] == ("AAA", "20303010", "NOK", Decimal("0.45"))  # IM 2.3.3 rounds up to 5%.


def test_free_float_is_the_factor_that_the_review_fixed_and_a_daily_index_has_none(lite):
    listed = "ticker,name,listed_on,shares,gics,free_float\nAAA,A,2010-01-04,1000,30202030,0.5"
    changed = f"ticker,name,listed_on,shares,effective_date,free_float\nAAA,,,,{TUE},0.9"
    closes = f"date,security,last,turnover\n{MON},AAA,10,5\n{TUE},AAA,10,5"
    load(lite, listed, changed, closes, index("ALL", "all-share"))
    rules = {"rulebook": "largest.toml", "rulebook_text": LARGEST}
    lite.execute(DefineIndex(code="SEL", name="Selected", base_date=MON, base_value=100, **rules))
    lite.close()
    assert cells(lite.composition("SEL"), "shares", "free_float") == [(500, Decimal("0.5"))]
    assert cells(lite.composition("ALL"), "shares", "free_float") == [(1000, 1)]


def test_a_pro_forma_is_in_the_shares_of_the_last_close(ledger):
    before = two_days(ledger)
    split = action("S", THU, "CCC", "split", new_shares=2, old_shares=1)
    load(ledger, composition(day=NEXT_TUE, AAA=1000, CCC=6000), split)
    assert cells(ledger.pro_forma("T"), "ticker", "shares", "price", "weight", "change") == [
        ("AAA", 1000, 110, Decimal("0.55"), "kept"),
        ("CCC", 3000, 30, Decimal("0.45"), "added"),
        ("BBB", 0, 100, 0, "removed"),
    ]
    assert ledger.pro_forma("T", known_at=before) == []


def test_a_member_with_no_close_yet_is_shown_and_makes_the_pro_forma_provisional(lite):
    two_days(lite, securities("NEW"), composition(day=NEXT_TUE, AAA=1000, NEW=50))
    rows = lite.pro_forma("T")
    assert cells(rows, "ticker", "shares", "weight", "provisional")[:2] == [
        ("AAA", 1000, 1, True),
        ("NEW", 50, None, True),
    ]
    assert any("leave out NEW" in note for note in rows.notes)


def test_a_capping_that_is_ordered_shows_in_every_forward_view(ledger):
    two_days(ledger, index("MIRROR", "obx-price", parent="T"))
    ledger.execute(Cap(index="T", effective_date=NEXT_MON, limit="0.5"), reason="too heavy")
    day = date.fromisoformat(NEXT_MON)
    assert ledger.status().decided == f"{NEXT_MON}: capping (MIRROR, T)"
    assert ledger.status().next_key_date == f"{NEXT_MON}: capping in force (MIRROR, T)"
    assert (day, "T", "capping in force") in cells(ledger.calendar(), "date", "subject", "what")
    assert (day, "AAA", "capping (by hand)", "T", Decimal("0.5")) in cells(
        ledger.upcoming(), "ex_date", "ticker", "actions", "index", "weight_after"
    )
    for code in ("T", "MIRROR"):
        assert cells(ledger.pro_forma(code), "effective_date", "weight") == [(day, Decimal("0.5"))] * 2


def test_an_entry_by_hand_comes_before_a_later_composition_which_can_be_asked_for(lite):
    entry = f"id,index,effective_date,type,security,shares\nIN,T,{THU},add_member,CCC,3000"
    load(lite, securities("AAA", "BBB", "CCC"))
    closes = prices(AAA=[100, 110], BBB=[100, 100], CCC=[30, 30])
    given = composition(AAA=1000, BBB=1000), composition(day=NEXT_TUE, BBB=1)
    load(lite, closes, index(), *given, entry, reason="fast entry")
    lite.close()
    assert ("CCC", Decimal("0.3"), "added") in cells(lite.pro_forma("T"), "ticker", "weight", "change")
    assert cells(lite.pro_forma("T", NEXT_TUE), "ticker", "weight")[0] == ("BBB", 1)
    with pytest.raises(Refusal, match=f"It has one for {THU}, {NEXT_TUE}"):
        lite.pro_forma("T", WED)


def test_free_float_is_the_factor_that_a_composition_gave(lite):
    two_days(lite, f"index,effective_date,security,shares,free_float\nT,{TUE},AAA,1000,0.37")
    assert cells(lite.composition("T"), "shares", "free_float") == [(370, Decimal("0.37"))]


def test_a_review_is_provisional_until_it_is_capped_and_then_is_what_comes_into_force(lite):
    """The cut-off is 31 May, the capping is on the close of 19 June, and both are in force on the 24th."""
    rules = (
        'title = "Two"\n[selection]\nrule = "largest"\ncount = 2\n[capping]\nlimit = 0.6\nlag = 3\n'
        '[schedule]\ncut_off = "last-trading-day"\ncut_off_months = [5]\nmonths_later = 1\n'
        'effective = "after-expiry"\n'
    )
    days = list(Calendar().days(date(2019, 5, 29), date(2019, 6, 24)))
    rest = len(days) - 1
    load(
        lite,
        securities("AAA", "BBB", "CCC"),
        prices(days, AAA=[60] * len(days), BBB=[50] * len(days), CCC=[10] + [240] * rest),
    )
    given = {"rulebook": "two.toml", "rulebook_text": rules}
    lite.execute(DefineIndex(code="T", name="Two", base_date=days[0], base_value=100, **given))
    lite.close("2019-06-18")
    assert cells(lite.pro_forma("T"), "ticker", "weight", "change", "provisional") == [
        ("CCC", Decimal("0.8"), "added", True),
        ("AAA", Decimal("0.2"), "kept", True),
        ("BBB", 0, "removed", True),
    ]
    lite.close("2019-06-19")
    capped = lite.pro_forma("T")[:2]
    assert cells(capped, "weight", "provisional") == [(Decimal("0.6"), False), (Decimal("0.4"), False)]
    lite.close()
    assert cells(lite.composition("T"), "ticker", "shares") == cells(capped, "ticker", "shares")

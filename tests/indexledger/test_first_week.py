"""The main job, end to end: a rise, a dividend, a split, a holiday, a rebalance, and then corrections."""

from datetime import date
from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.tiny import DAYS, action, close_to, composition, held, index, levels, load, prices, securities

MARKET = (
    securities("AAA", "BBB", "CCC"),
    index(),
    composition(AAA=1000, BBB=2000),
    composition(day="2019-05-20", AAA=500, CCC=1000),
    prices(AAA=[100, 110, 100, 100, 100], BBB=[50, 50, 50, 26, 26], CCC=[50, 50, 50, 50, 55]),
    action("D1", DAYS[2], "AAA", "dividend", amount=10),
)
SPLIT = action("S1", DAYS[3], "BBB", "split", new_shares=2, old_shares=1)
# 210/200, then 200/(210-10), then (100+104)/200, then (50+55)/(50+50).
GROSS = [1000, 1050, 1050, 1071, Decimal("1124.55")]


def test_the_three_variants_part_on_the_ex_date(ledger):
    load(ledger, *MARKET, SPLIT)
    ledger.close("2019-05-20")
    assert levels(ledger) == GROSS
    assert levels(ledger, variant="price") == [1000, 1050, 1000, 1020, 1071]
    assert close_to(levels(ledger, variant="net")[2], Decimal(1050 * 200_000) / (210_000 - 8_500))


def test_a_holiday_answers_with_the_day_before_and_says_so(ledger):
    load(ledger, *MARKET, SPLIT)
    ledger.close()
    members = ledger.composition("T", "2019-05-17")
    assert [(row.date, row.ticker, row.shares) for row in members] == [
        (date(2019, 5, 16), "BBB", 4000),
        (date(2019, 5, 16), "AAA", 1000),
    ]
    assert "2019-05-16" in members.notes[0]


def test_a_day_that_is_not_closed_is_refused_and_not_answered_with_an_older_one(ledger):
    load(ledger, *MARKET)
    ledger.close("2019-05-15")
    with pytest.raises(Refusal, match="2019-05-16 is not closed"):
        ledger.composition("T", "2019-05-16")


def test_what_was_known_stays_readable_through_corrections_and_a_rebuild(ledger):
    load(ledger, *MARKET)
    first = ledger.close().position
    second = load(ledger, SPLIT).position
    load(ledger, prices([DAYS[3]], BBB=[25]), correct=True, reason="trade cancelled")
    ledger.cancel_action("D1", reason="not approved")
    for _ in range(2):
        # Without the split, (100+52)/200.
        assert levels(ledger, known_at=first)[3:] == [798, Decimal("837.9")]
        assert held(ledger, DAYS[3], known_at=first) == {"AAA": 1000, "BBB": 2000}
        assert levels(ledger, known_at=second) == GROSS
        assert levels(ledger) == [1000, 1050, 1000, 1000, 1050]
        ledger.rebuild()


def test_doing_it_all_again_records_nothing(ledger):
    load(ledger, *MARKET, SPLIT)
    ledger.close()
    head = ledger.head()
    again = load(ledger, *MARKET, SPLIT)
    ledger.close()
    ledger.rebuild()
    assert (again.events, again.skipped) == ({}, 3 + 1 + 2 + 15 + 2)
    assert ledger.head() == head

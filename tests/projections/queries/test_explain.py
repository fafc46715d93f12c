from decimal import Decimal

import pytest

from indexledger import AdjustIndex, NotFound, Refusal
from tests.eventful import eventful
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities

WHY = {"reason": "Committee decision"}
VARIANTS = {"manual": ("gross", "price", "net", "fixing"), "manual-divisor": ("gross", "price", "net")}


def two(ledger, *more, rulebook="manual"):
    """1,000 shares each of AAA and BBB at 100: one krone on one share is 5 points."""
    closes = prices(AAA=[100, 96, 96], BBB=[100, 102, 102])
    load(ledger, securities("AAA", "BBB"), closes, index(rulebook=rulebook), composition(AAA=1000, BBB=1000))
    if more:
        load(ledger, *more, **WHY)
    ledger.close()
    return ledger


def points(explained):
    return {row.ticker or row.kind: round(row.points, 12) for row in explained.contributions}


def test_a_level_is_traced_to_members_files_and_rows(ledger):
    explained = two(ledger, action("D1", DAYS[1], "AAA", "dividend", amount=20)).explain("t", DAYS[1])
    # The base is 80,000 + 100,000. AAA gains 16,000 and BBB 2,000.
    assert (explained.previous_level, explained.level, explained.change) == (1000, 1100, 100)
    assert points(explained) == {"AAA": Decimal("88.888888888889"), "BBB": Decimal("11.111111111111")}
    aaa = explained.contributions[0]
    assert (aaa.shares, aaa.previous_price, aaa.dividend, aaa.factor, aaa.price) == (1000, 100, 20, 1, 96)
    assert (aaa.rule, aaa.section, aaa.source) == ("last trade", "IM 3.3", "file2.csv row 3")
    sources = {event.type: event.source for event in explained.events}
    assert sources["DividendAnnounced"] == "file1.csv row 2"
    assert {"IndexDefined", "IndexRebalanced", "PricesRecorded", "DayClosed"} < sources.keys()


def test_the_divisor_method_counts_a_dividend_as_income(lite):
    two(lite, action("D1", DAYS[1], "AAA", "dividend", amount=20), rulebook="manual-divisor")
    # 5 points times -4, -4 + 20 and -4 + 17
    for variant, aaa in (("price", -20), ("gross", 80), ("net", 65)):
        assert points(lite.explain("T", DAYS[1], variant)) == {"AAA": aaa, "BBB": 10}, variant


def test_a_removal_at_a_set_price_is_a_row_of_its_own(lite):
    explained = two(lite, action("X", DAYS[1], "AAA", "delisting", price=20)).explain("T", DAYS[1])
    assert points(explained) == {"AAA": -400, "BBB": 12}  # 80,000 of 200,000 is lost; 2% of the 600 left
    assert (explained.contributions[0].kind, explained.contributions[0].price) == ("removal", 20)


def test_a_base_date_a_rebasing_and_a_set_fixing_are_rows_of_their_own(lite):
    two(lite).execute(AdjustIndex(index="T", effective_date=DAYS[2], type="rebase", level=100), **WHY)
    lite.execute(AdjustIndex(index="T", effective_date=DAYS[1], type="set_fixing", level=995), **WHY)
    assert points(lite.explain("T", DAYS[0])) == {"AAA": 0, "BBB": 0, "base value": 1000}
    assert points(lite.explain("T", DAYS[1], "fixing")) == {"AAA": -20, "BBB": 10, "set fixing": 5}
    assert points(lite.explain("T", DAYS[2])) == {"AAA": 0, "BBB": 0, "rebasing": -890}
    assert lite.explain("T", DAYS[2]).first_published == 990


def test_each_price_rule_is_named(lite):
    tickers = ["LAST", "BID", "ASK", "NONE", "HALT", "SET", "FIX"]
    quotes = """date,security,last,bid,ask,vwap
    2019-05-14,LAST,101,100,102,100.5
    2019-05-14,BID,101,103,104,
    2019-05-14,ASK,,90,95,
    2019-05-14,HALT,150,,,
    2019-05-14,SET,150,,,
    2019-05-14,FIX,80,,,""".replace(" ", "")
    load(
        lite,
        securities(*tickers),
        prices(**dict.fromkeys(tickers, (100,))),
        quotes,
        index(),
        composition(**dict.fromkeys(tickers, 10)),
        action("H", DAYS[1], "HALT", "suspension"),
        action("S", DAYS[1], "SET", "set_price", price=99),
        action("F", DAYS[1], "FIX", "other_rights", method="fixed_price"),
        **WHY,
    )
    lite.close()
    assert {row.ticker: (row.price, row.rule) for row in lite.explain("T").contributions} == {
        "LAST": (101, "last trade"),
        "BID": (103, "bid, above the last trade"),
        "ASK": (95, "ask, below the start price"),
        "NONE": (100, "no trade: the start price"),
        "HALT": (100, "suspended: the start price"),
        "SET": (99, "set by the exchange"),
        "FIX": (100, "fixed at the start price"),
    }
    fixing = {row.ticker: (row.price, row.rule) for row in lite.explain("T", None, "fixing").contributions}
    assert fixing["LAST"] == (Decimal("100.5"), "VWAP")


@pytest.mark.parametrize("rulebook", VARIANTS)
def test_the_points_sum_to_the_change_on_every_day_of_an_eventful_week(lite, rulebook):
    eventful(lite, rulebook)
    for variant in VARIANTS[rulebook]:
        closes = levels(lite, "T", variant)
        for day, before, level in zip(DAYS, [0, *closes], closes, strict=False):
            rows = lite.explain("T", day, variant).contributions
            assert abs(sum(row.points for row in rows) - (level - before)) < Decimal("1e-14"), (day, variant)


def test_an_explanation_answers_as_known_at_the_time(lite):
    before = two(lite, action("D1", DAYS[1], "AAA", "dividend", amount=20)).head().position
    lite.cancel_action("D1", **WHY)
    then, now = lite.explain("T", DAYS[1], known_at=before), lite.explain("T", DAYS[1])
    assert (then.level, now.level, now.first_published) == (1100, 990, 1100)
    types = {event.type for event in now.events}
    assert ("ActionCancelled" in types, "DividendAnnounced" in types) == (True, False)


def test_what_has_no_level_is_refused(lite):
    load(two(lite), index("L", "all-share", DAYS[1]))
    with pytest.raises(Refusal, match="no gross level on 2019-05-13: its base date is 2019-05-14"):
        lite.explain("L", DAYS[0])
    with pytest.raises(Refusal, match='no variant "total"'):
        lite.explain("T", variant="total")
    with pytest.raises(NotFound):
        lite.explain("X")


def test_a_membership_names_the_composition_action_or_adjustment(lite):
    eventful(lite, "manual")

    def why(ticker, day):
        found = lite.explain_membership("T", ticker, day)
        return found.member, found.reason

    assert why("AAA", DAYS[2]) == (True, "It is in the composition that was given for 2019-05-13.")
    assert why("KID", DAYS[3])[1].startswith("It entered on 2019-05-16 through an action. BBB: spin off")
    assert why("DDD", DAYS[5])[1].startswith("It has left the exchange. DDD: delisting")
    assert why("EEE", DAYS[1]) == (False, "It is not in the composition that was given for 2019-05-13.")
    assert why("EEE", DAYS[6]) == (True, "It entered on 2019-05-22 by the adjustment IN.")
    assert "SplitApplied" in {event.type for event in lite.explain_membership("T", "AAA", DAYS[4]).events}


def test_a_membership_names_the_review_or_the_daily_rule(lite):
    listed = (securities("BIG", shares=10**8), securities("SMALL", gics="20101010"))
    load(lite, *listed, prices(BIG=[20], SMALL=[20]), index("M", "mid-cap"), index("S", "sector", gics="10"))
    lite.close()
    assert lite.explain_membership("M", "BIG").reason.startswith("The review on 2019-05-13 selected it: ")
    assert lite.explain_membership("M", "SMALL").reason.startswith("The review on 2019-05-13 left it out: ")
    assert lite.explain_membership("S", "SMALL").reason == "Its GICS code, 20101010, does not start with 10."
    assert lite.explain_membership("S", "BIG").shares == 10**8


def test_a_segment_is_explained_by_its_admission(lite):
    two(lite, action("LP", DAYS[1], "AAA", "liquidity_provider_start"))
    before, after = (lite.explain_segment("AAA", day) for day in (DAYS[0], DAYS[2]))
    assert (before.segment, after.segment, str(after.since)) == ("OB Standard", "OB Match", DAYS[1])
    assert "liquidity provider" in after.reason
    assert "file1.csv row 2" in {event.source for event in after.events}


def test_explain_on_the_command_line(cli, lite):
    db = two(lite).location
    assert [row["points"] for row in cli(f"explain T --date {DAYS[1]} --format csv", db).rows] == [
        "-20",
        "10",
    ]
    assert all(part in cli("explain T", db).out for part in ("formula", "Contributions", "Events"))
    assert cli("explain T --events --format csv", db).rows[0]["type"] == "IndexDefined"
    assert cli("explain T --security AAA --format csv", db).rows[0]["member"] == "true"
    assert cli("explain-segment AAA --format csv", db).rows[0]["segment"] == "OB Standard"

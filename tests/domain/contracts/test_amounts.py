"""Every series here expires on Thursday 16 May, when AAA last trades at 110."""

import pytest

from commands.handlers.derivatives.contracts import RecordContracts
from commands.handlers.derivatives.rulings import SetExpiryFixing, SettleInCash
from domain.values import Refusal
from tests.option_answers import d, messages, paid
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market, rule
from tests.tiny import DAYS, composition, index, load

AAA = [100, 104, 107, 110]


def both_sides(series, price=1):
    return contracts(f"long,{series},{MON},2,{price}", f"short,{series},{MON},-2,{price}")


def futures_prices(*rows):
    return "\n".join(["series,date,bid,ask,fixing", *rows])


def exercise(series, day, number=1, account="long"):
    return RecordContracts(account=account, series=series, trade_date=day, contracts=number, kind="exercise")


@pytest.mark.parametrize(
    ("series", "columns", "kind", "amounts"),
    [
        ("AAA9E100", {}, "exercise", (None, 200, -20000)),
        ("AAA9Q120", {}, "exercise", (None, -200, 24000)),
        ("AAA9E110", {}, "lapse", (None, None, None)),
        ("AAA9E109", {"exercise_threshold": 0.01}, "lapse", (None, None, None)),  # 1 is below 1% of 109
        ("AAA9E100", {"settlement": "cash"}, "exercise", (2000, None, None)),
        ("AAA9Q115", {"settlement": "cash"}, "exercise", (1000, None, None)),
        ("AAA9EBO100", {}, "exercise", (200, None, None)),
        ("AAA9Q120", {"type": "binary_put", "payout": 500}, "exercise", (1000, None, None)),
        ("AAA9EBO110", {}, "lapse", (None, None, None)),
        ("AAA9Q", {}, "final settlement", (1800, 200, -22000)),  # (110 - 101) * 200, and delivery at 110
        ("AAA9E", {}, "final settlement", (1800, None, None)),
    ],
)
def test_each_contract_type_settles_at_expiry(lite, series, columns, kind, amounts):
    listing = f"designation,{','.join(columns)}\n{series},{','.join(map(str, columns.values()))}"
    market(lite, listing, both_sides(series, 101), AAA=AAA)
    assert paid(lite) == [("long", kind, *amounts), ("short", kind, *(each and -each for each in amounts))]


def test_a_binary_holding_pays_the_same_after_a_split(lite):
    market(
        lite,
        chain("AAA9EBO100"),
        both_sides("AAA9EBO100"),
        ex("split", new_shares=2, old_shares=1),
        AAA=[100, 50, 50, 55],
    )
    assert paid(lite, account="long") == [("long", "exercise", 200, None, None)]


def test_a_future_is_marked_by_its_own_quotes_then_the_forwards_then_the_exchange(lite):
    marks = futures_prices(f"AAAFUT9Q,{MON},101,103,", f"AAAFUT9Q,{TUE},104,,", f"AAA9Q,{TUE},104,105,")
    market(lite, chain("AAAFUT9Q", "AAA9Q"), both_sides("AAAFUT9Q", 101), marks, AAA=AAA)
    (item,) = lite.open_items()
    assert (str(item.date), item.subject) == (WED, "AAAFUT9Q")
    assert [each.cash for each in lite.settlements(account="long")] == [200, 500, None, 1100]
    load(lite, futures_prices(f"AAAFUT9Q,{WED},,,107"))
    assert [each.cash for each in lite.settlements(account="long")] == [200, 500, None, 1100]
    lite.redecide(WED, reason="the fixing has come")
    assert not lite.open_items()
    # 101, 102, 104.5, 107 and 110, for 200 shares.
    assert [each.cash for each in lite.settlements(account="short")] == [-200, -500, -500, -600]
    assert paid(lite, start=THU, account="long") == [("long", "final settlement", 600, 200, -22000)]


def test_days_without_a_daily_fixing_raise_one_item_however_they_are_closed(lite):
    load(
        lite,
        "ticker,name,listed_on,shares\nAAA,A,2010-01-04,10",
        "date,security,last\n" + "\n".join(f"{day},AAA,100" for day in DAYS),
    )
    load(lite, chain("AAAFUT9X"), contracts(f"long,AAAFUT9X,{TUE},1,100"))
    for day in DAYS:
        lite.close(day)
    assert [str(item.date) for item in lite.open_items()] == [TUE]


def test_a_split_moves_no_cash_in_a_future(lite):
    marks = futures_prices(f"AAAFUT9L,{MON},,,100", f"AAAFUT9LX,{TUE},,,50", f"AAAFUT9LX,{WED},,,51")
    market(
        lite,
        chain("AAAFUT9L"),
        both_sides("AAAFUT9L", 100),
        marks,
        ex("split", new_shares=2, old_shares=1),
        AAA=[100, 50, 51],
    )
    assert [(each.contracts, each.cash) for each in lite.settlements(account="long")] == [
        (2, 0),
        (4, 0),
        (4, 400),
    ]


def test_a_future_gets_back_the_ex_dates_fall_when_the_adjustment_takes_effect(lite):
    marks = futures_prices(
        *(f"AAAFUT9L,{day},,,{price}" for day, price in ((MON, 100), (TUE, 80), (WED, 80)))
    )
    market(
        lite,
        chain("AAAFUT9L"),
        both_sides("AAAFUT9L", 100),
        marks,
        ex("spin_off", method="exclude"),
        AAA=[100, 80, 80],
    )
    assert [each.cash for each in lite.settlements(account="long")] == [0, -4000, 4000]


def test_index_series_settle_in_cash_on_the_fixing_and_are_never_adjusted(lite):
    obx = index("OBX", base_value=800), composition("OBX", AAA=10)
    held = contracts(f"long,OBX9E850,{MON},2,5", f"long,OBX9E,{WED},1,860")
    load(
        lite,
        "ticker,name,listed_on,shares\nAAA,A,2010-01-04,10",
        *obx,
        ex("split", new_shares=2, old_shares=1),
        f"date,security,last,vwap\n{MON},AAA,100,100\n{TUE},AAA,50,50\n{WED},AAA,53,53\n{THU},AAA,55,54",
        chain("OBX9E850", "OBX9E"),
        held,
        futures_prices(f"OBX9E,{WED},,,862"),
    )
    lite.close()
    # The fixing is 800 * 54 / 50 = 864, while the close is 880.
    assert [(each.type, each.style, each.designation) for each in lite.series()] == [
        ("call", "european", "OBX9E850"),
        ("future", None, "OBX9E"),
    ]
    assert [each.cash for each in lite.settlements()] == [200, 2800, 200]
    with pytest.raises(Refusal, match="it is European"):
        lite.execute(exercise("OBX9E850", WED))


def test_an_american_option_is_exercised_early_on_the_terms_of_the_day(lite):
    market(
        lite,
        chain("AAA9E100"),
        both_sides("AAA9E100"),
        ex("split", new_shares=2, old_shares=1),
        AAA=[100, 52, 53, 55],
    )
    lite.execute(exercise("AAA9E50X", WED, 3))
    lite.redecide(WED, reason="it was entered after the expiry")
    assert paid(lite, account="long") == [
        ("long", "exercise", None, 300, -15000),
        ("long", "exercise", None, 100, -5000),
    ]
    with pytest.raises(Refusal, match="more than it holds"):
        lite.execute(exercise("AAA9E50X", WED, 2))
    lite.cancel_action("A1", reason="wrong share")
    assert any("more than it holds" in said for said in messages(lite))


def test_in_a_suspension_nothing_is_exercised_automatically_and_forwards_deliver_at_their_price(lite):
    halt = ex("suspension", day=WED), ex("resumption", "A2", DAYS[5])
    market(lite, chain("AAA9E100", "AAA9Q"), both_sides("AAA9E100"), both_sides("AAA9Q", 101), *halt, AAA=AAA)
    lite.execute(exercise("AAA9E100", THU))
    assert paid(lite, account="long") == [
        ("long", "exercise", None, 100, -10000),
        ("long", "lapse", None, None, None),
        ("long", "final settlement", None, 200, -20200),
    ]
    assert lite.settlements()[0].note == "Delivery is put off to 2019-05-24."  # three days after the 21st


def test_the_exchange_can_settle_a_suspended_share_in_cash(lite):
    market(lite, chain("AAA9E100"), both_sides("AAA9E100"), ex("suspension", day=WED), AAA=AAA)
    rule(lite, SettleInCash, "AAA", THU)
    assert f"AAA is suspended on {THU}" in messages(lite)[0]
    rule(lite, SetExpiryFixing, "AAA", THU, fixing=d(103.5))
    assert paid(lite, account="long") == [("long", "exercise", 700, None, None)]
    assert not messages(lite)


def test_with_no_trade_on_the_expiry_day_settlement_waits_for_a_fixing(lite):
    market(lite, chain("AAA9E100"), both_sides("AAA9E100"), AAA=[100, 104, 107, None])
    assert f"AAA has no trade on {THU}" in messages(lite)[0]
    assert (list(lite.settlements()), "is not settled" in lite.settlements().notes[0]) == ([], True)
    rule(lite, SetExpiryFixing, "AAA9E100", THU, fixing=107)
    assert (lite.expiry_fixings()[0].fixing, messages(lite)) == (107, [])

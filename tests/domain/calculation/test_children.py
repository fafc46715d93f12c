"""A spin-off's 0 only offsets its parent's fall. AAA falls from 100 to 80, for half a KID at 40."""

from decimal import Decimal

import pytest

from indexledger import AdjustIndex, Cap, DefineIndex, Refusal
from tests.editions import first_edition
from tests.three_indices import CHILD, CODES, EX, UNMOVED, about, closes, market, run, shares
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices

DIRECT = action("S", EX, "AAA", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2)
NEXT = DAYS[2]


def order(kind, security, day=EX, **terms):
    rows = (",".join([code, day, kind, security, *map(str, terms.values())]) for code in CODES)
    return "\n".join([",".join(["index,effective_date,type,security", *terms]), *rows])


@pytest.mark.parametrize(
    ("change", "on_the_day", "after"),
    [
        (order("remove_member", "AAA"), (None,) * 3, (800, None, None)),
        (order("set_shares", "AAA", shares=3000), (1500,) * 3, (800, 1500, 1500)),
        (order("suspend_member", "AAA"), (None,) * 3, (800, 250, 250)),
        (action("F", EX, "AAA", "other_rights", method="fixed_price"), (None,) * 3, (800, 250, 250)),
        (action("F", EX, "AAA", "other_rights", method="exclude"), (None,) * 3, (800, 250, 250)),
        (order("remove_member", "KID"), (500, 250, 250), (None,) * 3),
    ],
)
def test_the_child_comes_for_the_parent_shares_that_bear_the_fall(lite, change, on_the_day, after):
    run(lite, CHILD, DIRECT, change, AAA=[80, 80], KID=[40, 40])
    assert (shares(lite, "KID"), shares(lite, "KID", NEXT)) == (on_the_day, after)
    assert closes(lite) == closes(lite, day=NEXT) == UNMOVED


def test_a_rights_issue_that_leaves_the_shares_alone_lowers_the_childs(lite):
    rights = action("R", EX, "AAA", "rights_issue", new_shares=1, old_shares=1, price=10)
    run(lite, CHILD, DIRECT, rights, AAA=[45], KID=[40])  # (100 - 20 + 10) / 2
    assert (shares(lite, "KID"), closes(lite)) == ((500, 250, 125), UNMOVED)


def test_new_members_do_not_drop_a_child_at_0(lite):
    later = composition("CHAIN", NEXT, AAA=500, BBB=1000)
    run(lite, CHILD, DIRECT, later, AAA=[80] * 4, KID=[None, None, 40, 20])
    assert levels(lite, "CHAIN") == [1000, 900, 900, 1000, 1000]
    assert [held(lite, day, "CHAIN").get("KID") for day in DAYS[2:5]] == [250, 250, None]


@pytest.mark.parametrize("day", [EX, NEXT])
def test_no_composition_takes_in_a_child_at_0_by_itself(lite, day):
    own = index("OWN"), composition("OWN", BBB=1), composition("OWN", day, BBB=1, KID=1)
    with pytest.raises(Refusal, match=f"KID on {day} is a member with no price"):
        run(lite, CHILD, DIRECT, *own, AAA=[80, 80], KID=[None, 40])


def test_a_child_at_0_on_a_base_date_enters_at_its_first_close(lite):
    run(
        lite,
        CHILD,
        DIRECT,
        index("NEW", base_date=EX),
        composition("NEW", EX, AAA=10),
        AAA=[80] * 3,
        KID=[None, 40, 48],
    )
    assert levels(lite, "NEW") == [1000, 1000, 1040]  # 800 + 5 * 48, from 800 + 5 * 40


@pytest.mark.parametrize("facts", ["kind\n{},right", "gics\n{},45103010"])
def test_a_child_that_the_index_does_not_take_leaves_after_its_first_traded_day(lite, facts):
    child = "ticker,name,listed_on,shares," + facts.format(f"KID,Kid,{EX},800")
    load(lite, *market(child, DIRECT, AAA=[80] * 3, KID=[None, 40, 4]))
    lite.execute(
        own_index(
            'extends = "manual"\n[universe]\ngics = ["10"]' if "gics" in facts else 'extends = "manual"'
        )
    )
    lite.rebalance("OWN", DAYS[0], {"AAA": 10})
    lite.close()
    assert levels(lite, "OWN") == [1000, 800, 1000, 1000]


def own_index(rules):
    base = {"base_date": DAYS[0], "base_value": 1000}
    return DefineIndex(code="OWN", name="Own", rulebook="own.toml", rulebook_text=rules, **base)


def test_a_child_that_trades_before_its_parent_is_not_counted_twice(lite):
    run(lite, CHILD, DIRECT, action("H", EX, "AAA", "suspension"), KID=[40, 44])
    assert (closes(lite), closes(lite, day=NEXT)[1:]) == (UNMOVED, about("101/100") * 2)
    parent = next(row for row in lite.explain("CHAIN", EX).contributions if row.ticker == "AAA")
    assert (parent.price, parent.rule) == (80, "no trade: the start price, less its spin-off")


def test_a_child_that_is_bought_before_it_trades_leaves_at_the_offer(lite):
    run(lite, CHILD, DIRECT, action("M", NEXT, "KID", "merger", amount=40), AAA=[80, 80])
    assert closes(lite, day=NEXT) == UNMOVED


def test_a_child_can_leave_at_a_set_price_only_after_its_ex_date(lite):
    run(lite, CHILD, DIRECT, AAA=[80, 80])
    removal = {"index": "CHAIN", "type": "remove_member", "security": "KID", "price": 40}
    with pytest.raises(Refusal, match="only from the next"):
        lite.execute(AdjustIndex(effective_date=EX, **removal), reason="Unlisted")
    lite.execute(AdjustIndex(effective_date=NEXT, **removal), reason="Unlisted")
    assert levels(lite, "CHAIN") == [1000, 900, 1000]


def test_a_late_spin_off_takes_its_parents_factor_in_a_standing_capping(ledger):
    with first_edition():
        load(ledger, *market(composition("CHAIN", EX, AAA=2500, BBB=1000), AAA=[80, 80]))
    ledger.close()
    ledger.execute(Cap(index="CHAIN", date=EX, limit="0.5"))  # 200,000 against 50,000: a factor of 1/4.
    load(ledger, CHILD, DIRECT, prices(DAYS[1:], KID=[40, 40]))
    before = ledger.head().position
    ledger.adopt_edition(reason="Upgrade")
    assert held(ledger, NEXT, "CHAIN")["KID"] == Decimal(1250) / 4
    assert held(ledger, NEXT, "CHAIN", known_at=before)["KID"] == 1250
    ledger.verify()

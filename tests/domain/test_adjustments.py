import pytest

from indexledger import AdjustIndex, CancelAdjustment, Refusal
from tests.three_indices import CODES, EX, UNMOVED, about, closes, run, shares
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities


def everywhere(kind, day=EX, security="", shares="", level="", codes=CODES):
    rows = (f"{code},{day},{kind},{security},{shares},{level}" for code in codes)
    return "\n".join(["index,effective_date,type,security,shares,level", *rows])


def test_a_member_is_added_at_its_previous_close(lite):
    run(lite, everywhere("add_member", security="CCC", codes=CODES[1:]), CCC=[55])
    assert (shares(lite, "CCC"), closes(lite)) == ((1000,) * 3, about("205/200", "155/150", "155/150"))


def test_a_removed_member_stays_out_of_a_daily_index_until_it_is_added_again(lite):
    out, back = everywhere("remove_member", security="AAA"), everywhere("add_member", DAYS[3], "AAA")
    run(lite, out, back, action("P", DAYS[2], "AAA", "placement", shares=100), AAA=[80, 80, 80])
    assert (shares(lite, "AAA", DAYS[2]), shares(lite, "AAA", DAYS[3])) == ((None,) * 3, (1100,) * 3)
    assert closes(lite, day=DAYS[3]) == UNMOVED


def test_a_removal_at_a_set_price_costs_only_that_index_and_the_one_that_mirrors_it(lite):
    indices = (index("T"), index("MIRROR", "obx-price", parent="T"), index("OTHER"))
    members = (composition(code, AAA=1000, BBB=2000) for code in ("T", "OTHER"))
    load(lite, securities("AAA", "BBB"), *indices, *members, prices(AAA=[100, 100], BBB=[50, 55]))
    removal = AdjustIndex(index="T", type="remove_member", security="AAA", effective_date=EX, price=20)
    lite.execute(removal, reason="suspended for good")
    lite.close()
    # 1 - 1000 * (100 - 20) / 200,000 = 0.6 survives, and BBB then rises by a tenth. OTHER: 210/200.
    assert [levels(lite, code)[-1] for code in ("T", "MIRROR", "OTHER")] == [660, 660, 1050]
    parts = {row.ticker: (row.price, row.points) for row in lite.explain("T", EX).contributions}
    assert parts == {"AAA": (20, -400), "BBB": (55, 60)}


def test_set_shares_hold_and_follow_a_later_split(lite):
    split = action("S", DAYS[2], "AAA", "split", new_shares=2, old_shares=1)
    run(lite, everywhere("set_shares", security="AAA", shares=300), split, AAA=[100, 50])
    assert (shares(lite, "AAA", DAYS[2]), closes(lite, day=DAYS[2])) == ((600,) * 3, UNMOVED)


def test_a_suspended_member_is_in_neither_sum_until_it_is_resumed(lite):
    run(
        lite,
        everywhere("suspend_member", security="AAA"),
        everywhere("resume_member", DAYS[2], "AAA"),
        AAA=[80, 88],
    )
    assert (closes(lite), closes(lite, day=DAYS[2])) == (UNMOVED, about("188/180", "94/90", "94/90"))


def test_a_rebased_index_closes_at_the_new_level_and_goes_on_from_there(lite):
    run(lite, everywhere("rebase", level=100), AAA=[100, 110])
    assert [levels(lite, code, "net") for code in CODES] == [[1000, 100, 105]] * 3


def test_a_set_fixing_moves_nothing_else(lite):
    run(lite, everywhere("set_fixing", level=990, codes=["CHAIN"]), AAA=[100, 100])
    assert (levels(lite, "CHAIN", "fixing"), levels(lite, "CHAIN")) == ([1000, 990, 1000], [1000] * 3)


def test_a_discontinued_index_has_no_more_levels_unless_that_is_cancelled(lite):
    run(lite, AAA=[110, 120])
    lite.execute(
        AdjustIndex(index="CHAIN", effective_date=DAYS[2], type="discontinue", id="END"), reason="unused"
    )
    assert levels(lite, "CHAIN") == [1000, 1050]
    assert lite.composition("CHAIN").notes == ("CHAIN was discontinued on 2019-05-15.",)
    lite.execute(CancelAdjustment(index="CHAIN", id="END"), reason="still used")
    assert (levels(lite, "CHAIN"), lite.adjustments()[0].status) == ([1000, 1050, 1100], "cancelled")


@pytest.mark.parametrize(
    ("terms", "reason", "said"),
    [
        ({"type": "remove_member", "security": "AAA"}, None, "needs a reason"),
        ({"type": "remove_member", "security": "CCC"}, "why", "CCC on 2019-05-14 is not a member"),
        ({"type": "add_member", "security": "AAA"}, "why", "is already a member"),
        ({"type": "resume_member", "security": "AAA"}, "why", "is not suspended"),
        ({"type": "set_shares", "security": "AAA"}, "why", "needs shares"),
        ({"type": "rebase", "level": 5, "shares": 7}, "why", 'shares "7" has no place'),
        ({"type": "set_fixing", "level": 5}, "why", "has no fixing"),
    ],
)
def test_an_adjustment_that_makes_no_sense_is_refused(lite, terms, reason, said):
    run(lite)
    with pytest.raises(Refusal, match=said):
        lite.execute(AdjustIndex(index="DIVISOR", effective_date=EX, **terms), reason=reason)

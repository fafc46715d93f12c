"""Who may be in an index: not its excluded issuer, an ineligible kind, or what its parent drops."""

import pytest

from indexledger import AdjustIndex, Refusal
from tests.shares import TOP_THREE, Share, define, open_market
from tests.tiny import action, composition, held, levels, load

FIRST, LAST = "2019-02-11", "2019-02-15"
"""The last is a custom index's cut-off."""
CHANGES = "ticker,name,listed_on,shares,issuer,effective_date\n"


def custom(ledger, exclude, *files, more=()):
    shares = [Share("A"), Share("B"), Share("BANK", issuer="Bank Holding"), *more]
    open_market(ledger, FIRST, FIRST, shares, *files)
    load(ledger, "date,security,last\n" + "\n".join(f"2019-02-{day},A,100" for day in range(12, 16)))
    define(ledger, "ALL", "all-share", FIRST)
    define(ledger, "EX", "custom", FIRST, parent="ALL", exclude=exclude)
    ledger.close()
    return {row.ticker for row in ledger.review("EX", LAST)}


def test_the_excluded_company_stays_out_when_another_takes_its_ticker(lite):
    renames = "id,ex_date,security,type,new_ticker\n1,2019-02-13,BANK,rename,OLD\n2,2019-02-14,B,rename,BANK"
    assert custom(lite, "BANK", renames) == {"A", "BANK"}
    assert set(held(lite, FIRST, "EX")) == {"A", "B"}


def test_it_stays_out_under_a_new_name_and_another_that_takes_the_old_one_does_not(lite):
    names = CHANGES + "BANK,,,,Bank Group,2019-02-12\nB,,,,Bank Holding,2019-02-13"
    second_class = "ticker,name,listed_on,shares,gics,issuer\nBANKB,B,2019-02-13,1000,40101010,Bank Group"
    price = "date,security,last\n2019-02-13,BANKB,100"
    assert custom(lite, "Bank Holding", names, second_class, price) == {"A", "B"}
    assert "BANKB" in held(lite, LAST, "ALL")


@pytest.mark.parametrize(("acquirer", "enters"), [("BANK", False), ("EC", False), ("B", True)])
def test_an_acquirer_that_may_not_enter_pays_as_if_in_cash(lite, acquirer, enters):
    merger = action("M", "2019-02-13", "C", "merger", other=acquirer, new_shares=1, old_shares=1)
    custom(lite, "BANK", merger, more=[Share("C"), Share("EC", kind="equity_certificate")])
    assert held(lite, LAST, "EX") == {"A": 1000, "B": 2000 if enters else 1000}
    assert set(levels(lite, "EX")) == {100}


def test_nobody_puts_the_excluded_company_in_by_hand(lite):
    custom(lite, "Bank Holding")
    with pytest.raises(Refusal, match=r'row 3: security "BANK" cannot be in EX .* excludes its issuer'):
        load(lite, composition("EX", LAST, A=1, BANK=1))
    entry = AdjustIndex(index="EX", type="add_member", security="BANK", effective_date=LAST)
    with pytest.raises(Refusal, match="excludes its issuer"):
        lite.execute(entry, reason="a fast entry")
    load(lite, composition("EX", LAST, A=1))
    assert held(lite, LAST, "EX") == {"A": 1}
    row = f"code,name,rulebook,base_date,base_value,parent,exclude\nEX,EX,custom,{FIRST},100,ALL,A"
    assert "now excludes A" in load(lite, row, correct=True, reason="another issuer").warnings[0]


def test_a_follower_loses_what_its_parent_removes_whatever_its_gics_code_has_become(lite):
    recoded = "ticker,name,listed_on,shares,gics,effective_date\nA,,,,20101010,2019-02-12"
    open_market(lite, FIRST, "2019-02-13", [Share("A"), Share("B")], recoded)
    define(lite, "TOP", "obx", FIRST)
    define(lite, "OIL", "obosx", FIRST, parent="TOP")
    removal = AdjustIndex(index="TOP", type="remove_member", security="A", effective_date="2019-02-13")
    lite.execute(removal, reason="Unsuitable")
    lite.close()
    assert [set(held(lite, day, "OIL")) for day in ("2019-02-12", "2019-02-13")] == [{"A", "B"}, {"B"}]


def test_a_late_follower_starts_from_its_parents_members_and_loses_those_that_a_review_drops(lite):
    open_market(lite, "2019-05-29", "2019-06-24", [*map(Share, "ABC"), Share("D", turnover=1)])
    define(lite, "TOP", TOP_THREE, "2019-05-29")
    lite.rebalance("TOP", "2019-05-29", dict.fromkeys("ABD", 1000))
    define(lite, "LATE", "obx-uncapped", "2019-06-03", parent="TOP")  # After the cut-off of 31 May.
    lite.close()
    assert set(held(lite, "2019-06-03", "LATE")) == set("ABD")
    assert (set(held(lite, "2019-06-24", "TOP")), set(held(lite, "2019-06-24", "LATE"))) == (
        set("ABC"),
        set("AB"),
    )


def test_a_daily_index_starts_with_the_shares_that_are_listed_on_its_base_date(lite):
    rising = {FIRST: 100, "2019-02-12": 110}
    open_market(lite, FIRST, "2019-02-12", [Share("A", rising, listed_on=FIRST), Share("B", listed_on=FIRST)])
    define(lite, "T", "all-share", FIRST)
    lite.close()
    assert levels(lite) == [100, 105]

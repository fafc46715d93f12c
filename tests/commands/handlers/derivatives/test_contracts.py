import pytest

from commands.handlers.derivatives.contracts import CancelTrade
from domain.values import Refusal
from tests.option_answers import d, positions
from tests.option_chain import MON, TUE, WED, chain, contracts, ex, market
from tests.tiny import load

SPLIT = ex("split", new_shares=2, old_shares=1)


def test_only_contracts_traded_before_the_ex_date_are_adjusted_even_if_entered_late(lite):
    market(lite, chain("AAA9X"), SPLIT, contracts(f"bank,AAA9XX,{TUE},1,52"))
    load(lite, contracts(f"bank,AAA9X,{MON},3,101.01"))
    assert positions(lite, MON) == [("bank", "AAA9X", 3, d(101.01))]
    assert positions(lite) == [("bank", "AAA9X", 6, d(50.51)), ("bank", "AAA9X", 1, 52)]


def test_an_accounts_net_number_is_rounded_and_a_short_like_a_long(lite):
    rights = ex("rights_issue", new_shares=1, old_shares=1, price=60, alternative=1)  # A = 100 / 80
    market(
        lite,
        chain("AAA9L100"),
        rights,
        contracts(*[f"long,AAA9L100,{MON},1,5"] * 2, f"short,AAA9L100,{MON},-2,5"),
    )
    assert [each.contracts for each in lite.holdings()] == [3, -3]  # 2.5


def test_a_trade_is_corrected_and_cancelled_by_its_id(lite):
    first = contracts(f"bank,AAA9X,{MON},3,100")
    market(lite, chain("AAA9X"), first)
    assert not load(lite, first).events
    (trade,) = lite.trades()
    with pytest.raises(Refusal, match=f"give its id, {trade.id}"):
        load(lite, contracts(f"bank,AAA9X,{MON},4,100"), correct=True, reason="typo")
    load(
        lite,
        f"id,account,series,trade_date,contracts,price\n{trade.id},bank,AAA9X,{MON},4,100",
        correct=True,
        reason="typo",
    )
    assert positions(lite) == [("bank", "AAA9X", 4, 100)]
    lite.execute(CancelTrade(id=trade.id), reason="not ours")
    assert "stays so" in load(lite, first).warnings[0]
    assert positions(lite) == []


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        (f"bank,AAA9L55,{WED},1,5", 'series "AAA9L55" is not a known designation'),
        ("bank,AAA9X,2019-05-10,1,5", "outside the life of AAA9X"),
        ("bank,AAA9X,2019-05-17,1,5", "is not a trading day"),
        (f"bank,AAA9X,{WED},1,", "it is the forward price"),
        (f"bank,AAA9X,{WED},0,5", 'contracts "0" is nothing'),
        (f"bank,AAA9X,{WED},1.5,5", "must be a whole number"),
    ],
)
def test_a_faulty_trade_is_refused(lite, line, fault):
    with pytest.raises(Refusal, match=f"row 2: .*{fault}"):
        market(lite, chain("AAA9X"), contracts(line))


def test_a_price_of_a_series_is_filled_in_freely_and_changed_only_as_a_correction(lite):
    header = "series,date,bid,ask\n"
    market(lite, chain("AAAFUT9X"), contracts(f"bank,AAAFUT9X,{WED},1,100"), f"{header}AAAFUT9X,{WED},101,")
    load(lite, f"{header}AAAFUT9X,{WED},101,103")
    assert load(lite, f"{header}AAAFUT9X,{WED},101,103").skipped == 1
    with pytest.raises(Refusal, match='ask is "105", but was recorded as "103"'):
        load(lite, f"{header}AAAFUT9X,{WED},101,105")
    load(lite, f"{header}AAAFUT9X,{WED},101,105", correct=True, reason="typo")
    lite.redecide(WED, reason="the mark follows")
    assert [each.cash for each in lite.settlements()] == [300]

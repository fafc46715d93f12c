from unittest.mock import patch

import pytest

from commands.handlers.derivatives.contracts import CancelTrade, RecordContracts
from domain.derivative_series.aggregate import DerivativeSeries
from domain.derivative_series.trades import ContractsRecorded
from domain.values import Refusal
from tests.option_answers import d, positions
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, ex, market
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


def test_a_file_again_records_nothing_after_an_amendment_has_withdrawn_its_designation(lite):
    trades = contracts(f"a,AAAAD9L90X,{WED},7,")
    market(lite, chain("AAAAD9L100"), ex("dividend", amount=10), trades)
    load(lite, ex("dividend", amount=11), correct=True, reason="typo")
    assert (load(lite, trades).events, positions(lite)) == ({}, [("a", "AAAAD9L100", 7, None)])


def test_a_late_trade_under_a_withdrawn_designation_finds_its_series_and_raises_an_item(lite):
    market(lite, chain("AAAAD9L100"), ex("dividend", amount=10))
    load(lite, ex("dividend", amount=11), correct=True, reason="typo")
    load(lite, contracts(f"a,AAAAD9L90X,{WED},7,"))
    assert "and not in AAAAD9L90X of size 111" in lite.open_items()[0].message


@pytest.mark.parametrize("has_keys", [True, False])
def test_files_again_record_nothing_after_their_designations_have_gone_to_newer_series(lite, has_keys):
    table = f"underlying,effective_date,strike_intervals,monthly_lifetime,whole_dividend\nAAA,{TUE},5,2,true"
    files = contracts(f"a,AAAAD9F100,{THU},7,"), f"series,date,last\nAAAAD9F100,{THU},3"
    market(lite, table, AAA=[100, 100, 96, 96])
    with patch.object(
        DerivativeSeries, "record_contracts", DerivativeSeries.record_contracts if has_keys else keyless
    ):
        load(lite, *files)
    load(lite, ex("dividend", day=WED, amount=4))
    lite.redecide(TUE, reason="the dividend was entered late")
    assert len([each for each in lite.series() if each.series == "AAAAD9F100"]) == 2
    assert (load(lite, *files).events, len(lite.trades())) == ({}, 1)


def keyless(series, trade, row):
    """As the first release recorded a trade."""
    return ContractsRecorded(series.id, trade)


BOUGHT = f"bank,AAA9X,{MON},3,101"
MORE = contracts(f"fund,AAA9X,{MON},1,99", BOUGHT)


def test_an_equal_row_in_another_file_is_skipped_with_a_warning_and_an_id_records_it(lite):
    market(lite, chain("AAA9X"))
    load(lite, contracts(BOUGHT))
    assert load(lite, contracts(BOUGHT)).warnings == ()
    (warning,) = load(lite, MORE).warnings
    assert warning.startswith('file1.csv row 3: "bank buys 3 at 101.00" in AAA9X')
    assert "from file1.csv row 2. If it is a second one, give it an id" in warning
    assert load(lite, MORE).warnings == ()
    load(lite, f"account,series,trade_date,contracts,price,id\n{BOUGHT},second")
    assert [each.contracts for each in lite.trades(account="bank")] == [3, 3]


def test_equal_rows_in_two_files_of_one_import_get_that_warning(lite):
    market(lite, chain("AAA9X"))
    (warning,) = load(lite, contracts(BOUGHT), MORE).warnings
    assert warning.startswith("file2.csv row 3: ")
    assert load(lite, contracts(BOUGHT), MORE).warnings == ()


def test_a_single_trade_that_is_given_twice_gets_that_warning(lite):
    market(lite, chain("AAA9X"))
    trade = RecordContracts(account="bank", series="AAA9X", trade_date=MON, contracts=3, price=101)
    assert lite.execute(trade).warnings == ()
    assert "--id" in lite.execute(trade).warnings[0]

from commands.handlers.derivatives.rulings import CloseOutSeries, SetExpiryFixing
from commands.handlers.prices.recording import RecordPrice
from tests.option_answers import d, messages
from tests.option_chain import MON, THU, TUE, WED, chain, contracts, market, rule
from tests.tiny import load

CHAIN = chain("AAA9E90", "AAA9E95", "AAA9E100")
NO_TRADE_AT_EXPIRY = [100, 100, 100, None]


def test_a_missing_fixing_is_an_open_item_only_where_contracts_wait_for_it(lite):
    closed = market(lite, CHAIN, AAA=NO_TRADE_AT_EXPIRY)
    assert sum(f"AAA has no trade on {THU}" in warning for warning in closed.warnings) == 1
    assert not lite.open_items()
    assert lite.expiry_fixings().notes == ("Expired and not settled: AAA9E90, AAA9E95, AAA9E100.",)
    load(lite, contracts(f"long,AAA9E95,{MON},1,6"))
    assert [item.subject for item in lite.open_items()] == ["AAA9E95"]
    rule(lite, SetExpiryFixing, "AAA", THU, fixing=99)
    assert [each.fixing for each in lite.expiry_fixings()] == [99, 99, 99]
    assert (messages(lite), lite.expiry_fixings().notes) == ([], ())


def test_a_fixing_that_no_money_has_moved_on_follows_a_corrected_price(lite):
    market(lite, CHAIN, contracts(f"long,AAA9E90,{MON},1,11"), AAA=[100, 100, 100, 110])
    lite.execute(RecordPrice(security="AAA", date=THU, last=101, vwap=101), correct=True, reason="typo")
    assert [each.fixing for each in lite.expiry_fixings()] == [110, 101, 101]
    assert [item.subject for item in lite.open_items()] == ["AAA9E90"]


def test_a_close_out_with_no_volatility_says_how_to_give_one(lite):
    market(lite, chain("AAA9L100", "AAA9X"), contracts(f"long,AAA9X,{MON},1,102"))
    offer = {"offer_date": TUE, "price": 130, "rate": 0}
    rule(lite, CloseOutSeries, "AAA", WED, **offer)
    assert "--correct and --default-volatility" in messages(lite)[0]
    again = CloseOutSeries(subject="AAA", effective_date=WED, default_volatility=d(0.3), **offer)
    receipt = lite.execute(again, correct=True, reason="a volatility")
    assert (messages(lite), receipt.warnings) == ([], ())  # The forward is paid what it was paid before.

from decimal import Decimal

import pytest

from domain.calculation.prices import index_price
from domain.values import published
from indexledger import Refusal
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities

ONE_MEMBER = (index(), composition(AAA=1))


def quotes(*days, columns="last,bid,ask,vwap"):
    return "\n".join(
        [f"date,security,{columns}", *(f"{day},AAA,{row}" for day, row in zip(DAYS, days, strict=False))]
    )


@pytest.mark.parametrize(
    ("bid", "ask", "price"),
    [(99, 101, 100), (102, 103, 102), (97, 98, 98), (None, 0, 100), (None, None, 100), (102, 98, 102)],
)
def test_a_higher_bid_counts_first_and_then_a_lower_ask(bid, ask, price):
    assert index_price(Decimal(100), bid, ask) == price


def test_with_no_trade_quotes_are_held_against_the_start_price_and_carried_on(lite):
    dividend = action("D", DAYS[2], "AAA", "dividend", amount=10)
    load(lite, securities("AAA"), quotes("100,,,", ",104,105,", ",95,99,", ",90,99,"), dividend)
    lite.close()
    assert [row.price for row in lite.prices("AAA")] == [100, 104, 95, 95]  # The bid of 95 beats 104 - 10.


def test_a_security_has_no_price_until_its_first_trade(lite):
    load(lite, securities("AAA"), quotes(",99,101,", "100,,,"))
    lite.close()
    assert [str(row.date) for row in lite.prices("AAA")] == [DAYS[1]]


def test_a_level_is_published_with_a_half_rounded_up():
    assert published(Decimal("1124.545")) == Decimal("1124.55")


def test_the_fixing_chains_from_the_gross_close_and_carries_an_old_vwap_through_actions(lite):
    changes = (
        action("D", DAYS[3], "AAA", "dividend", amount=4),
        action("S", DAYS[3], "AAA", "split", new_shares=2, old_shares=1),
    )
    load(lite, securities("AAA"), *ONE_MEMBER, quotes("100,,,", "102,,,", "104,,,106", ",,,"), *changes)
    lite.close()
    # No VWAP yet, so 102; then 106; then (106 - 4) / 2 = 51 against a start price of 50, from 1,040.
    assert levels(lite, variant="fixing") == [1000, 1020, 1060, Decimal("1060.8")]


@pytest.mark.parametrize(
    ("kind", "terms", "fixing"),
    [("set_fixing_price", {"price": 103}, 1030), ("set_fixing_price", {}, 990), ("suspension", {}, 990)],
)
def test_the_days_vwap_gives_way_to_a_set_price_or_to_the_one_before(lite, kind, terms, fixing):
    override = action("X", DAYS[1], "AAA", kind, **terms)
    load(lite, securities("AAA"), *ONE_MEMBER, quotes("100,,,99", "100,,,130"), override, reason="squeeze")
    lite.close()
    assert levels(lite, variant="fixing") == [1000, fixing]


class TestQuotedInDollars:
    listing = "ticker,name,listed_on,shares,currency\nAAA,Abroad,2010-01-04,1000,USD"
    rates = f"date,currency,rate\n{DAYS[0]},USD,8\n{DAYS[1]},USD,10\n{DAYS[2]},USD,9"

    def test_the_price_follows_the_rate_also_without_a_trade(self, lite):
        load(lite, self.listing, self.rates, *ONE_MEMBER, prices(AAA=[10, None, 11]))
        lite.close()
        assert [row.price for row in lite.prices("AAA")] == [80, 100, 99]
        assert levels(lite, currency="usd") == [125, 125, Decimal("137.5")]  # 1000/8, 1250/10, 1237.5/9

    def test_a_subscription_price_is_in_dollars_too(self, lite):
        rights = action("R", DAYS[1], "AAA", "rights_issue", new_shares=1, old_shares=1, price=5)
        load(lite, self.listing, self.rates, rights, prices(AAA=[10, None]))
        lite.close()
        assert lite.factors("AAA")[0].factor == Decimal("0.75")

    def test_a_day_without_a_rate_is_not_closed(self, lite):
        load(lite, self.listing, self.rates, prices(AAA=[10] * 4))
        with pytest.raises(
            Refusal, match="AAA on 2019-05-16 is quoted in USD: there is no USD rate for 2019-05-16"
        ):
            lite.close()

    def test_a_dividend_without_a_currency_gets_a_warning(self, lite):
        load(lite, self.listing)
        assert "its amount is in NOK" in lite.announce_dividend("AAA", DAYS[1], 1).warnings[0]
        assert not lite.announce_dividend("AAA", DAYS[2], 1, currency="NOK").warnings

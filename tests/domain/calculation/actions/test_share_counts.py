from datetime import date
from decimal import Decimal

import pytest

from indexledger import Refusal
from tests.three_indices import EX, UNMOVED, about, closes, run, shares
from tests.tiny import DAYS, action, held, index, load, prices, securities

RIGHTS = action("R", EX, "AAA", "rights_issue", new_shares=1, old_shares=4, price=50)


@pytest.mark.parametrize(
    ("kind", "outstanding", "treasury"),
    [("placement", 1200, 0), ("repair_issue", 1200, 0), ("buyback", 1000, 200)],
)
def test_only_daily_indices_follow_an_issue_without_rights_or_a_buyback(lite, kind, outstanding, treasury):
    run(lite, action("P", EX, "AAA", kind, shares=200))
    count = lite.shares("AAA")[-1]
    assert (count.outstanding, count.treasury) == (outstanding, treasury)
    assert shares(lite, "AAA") == (outstanding - treasury, 500, 500)
    assert closes(lite) == UNMOVED


@pytest.mark.parametrize(("method", "chain"), [("", 625), ("all", 550)])
def test_a_shortfall_in_a_rights_issue_reaches_periodic_indices_only_if_asked(lite, method, chain):
    run(
        lite,
        RIGHTS,
        action("Z", DAYS[2], "AAA", "subscription_result", shares=-150, method=method),
        AAA=[90, 90],
    )
    assert shares(lite, "AAA", DAYS[2]) == (1100, chain, 500)  # 625 * 1100 / 1250 = 550
    assert closes(lite, day=DAYS[2]) == UNMOVED


def test_a_tender_offer_with_a_premium_over_5_percent_changes_the_divisor(lite):
    # (140 - 100) * 1/5 is 8% of the price. The shares left are worth (100 - 28) / 0.8 = 90.
    run(lite, action("T", EX, "AAA", "tender_offer", new_shares=1, old_shares=5, price=140), AAA=[90])
    assert shares(lite, "AAA") == (800, 500, 400)
    assert closes(lite) == about("172/180", "95/100", "1")
    assert lite.divisors("DIVISOR")[1].divisor == 86  # 400 * 90 + 50,000


def test_a_tender_offer_with_a_premium_of_just_5_percent_does_not(lite):
    run(lite, action("T", EX, "AAA", "tender_offer", new_shares=1, old_shares=5, price=125))
    assert shares(lite, "AAA") == (800, 500, 500)


def test_the_premium_is_measured_on_the_close_two_days_before_in_todays_shares(lite):
    split = action("S", EX, "AAA", "split", new_shares=2, old_shares=1)
    offer = action("T", DAYS[2], "AAA", "tender_offer", new_shares=1, old_shares=5, price=70)
    run(lite, split, offer, AAA=[65, 65])
    # Against 100 / 2 the premium is 8%. Against 65, or an unsplit 100, it would be too small.
    assert shares(lite, "AAA", DAYS[2])[2] == 800


def test_a_buyback_of_every_share_is_refused(lite):
    with pytest.raises(Refusal, match="AAA on 2019-05-14 would have no shares left outside treasury"):
        run(lite, action("B", EX, "AAA", "buyback", shares=1000))


class TestSecondaryListing:
    days = ("2019-05-27", "2019-05-28", "2019-05-29", "2019-05-31", "2019-06-03")

    def build(self, ledger, *files):
        listing = "ticker,name,listed_on,shares,gics,vps_shares\nSEC,Second,2010-01-04,1000,10,300"
        closes = prices(self.days, SEC=[100, None, None, None, None], AAA=[10] * 5)
        load(ledger, listing, securities("AAA"), index("T", "all-share", self.days[0]), closes, *files)
        ledger.close()
        return [held(ledger, day)["SEC"] for day in self.days]

    def change(self, column, value):
        return f"ticker,name,listed_on,shares,{column},effective_date\nSEC,,,,{value},{self.days[1]}"

    def test_a_new_vps_count_is_taken_on_the_first_trading_day_of_the_next_month(self, lite):
        assert self.build(lite, self.change("vps_shares", 400)) == [300, 300, 300, 300, 400]
        assert [(row.date, row.eligible) for row in lite.shares("SEC")][1:] == [(date(2019, 5, 28), 400)]

    def test_a_split_scales_both_the_taken_and_the_waiting_count(self, lite):
        split = action("S", self.days[2], "SEC", "split", new_shares=2, old_shares=1)
        assert self.build(lite, self.change("vps_shares", 400), split) == [300, 300, 600, 600, 800]

    def test_a_primary_listing_counts_in_full_at_once(self, lite):
        assert self.build(lite, self.change("primary_listing", "true")) == [300, 1000, 1000, 1000, 1000]

    def test_a_merger_adds_to_the_outstanding_shares_and_not_to_those_in_vps(self, lite):
        self.build(lite, action("M", self.days[1], "AAA", "merger", other="SEC", new_shares=1, old_shares=10))
        assert (lite.shares("SEC")[-1].outstanding, lite.shares("SEC")[-1].vps) == (1100, Decimal(300))

    def test_more_shares_in_vps_than_there_are_is_refused(self, lite):
        with pytest.raises(Refusal, match="SEC on 2019-05-28 would have more shares in VPS, 1001"):
            self.build(lite, self.change("vps_shares", 1001))

from datetime import date
from decimal import Decimal

import pytest

from indexledger import RecordAction, Refusal
from tests.three_indices import CHILD, EX, UNMOVED, about, closes, market, run, shares
from tests.tiny import DAYS, action, levels, load

NONE = (None, None, None)


def merger(other, day=EX, id="M", target="BBB", **terms):
    return action(id, day, target, "merger", other=other, **{"new_shares": 1, "old_shares": 2} | terms)


@pytest.mark.parametrize(("kind", "terms"), [("delisting", {}), ("merger", {"amount": 70})])
def test_a_security_leaves_at_its_previous_close_with_no_replacement(lite, kind, terms):
    run(lite, action("X", EX, "BBB", kind, **terms), AAA=[110])
    assert (shares(lite, "BBB"), closes(lite)) == (NONE, about("160/150", "55/50", "55/50"))


@pytest.mark.parametrize("variant", ["gross", "price", "net"])
def test_delistings_at_set_prices_add_their_losses_over_all_of_yesterdays_holdings(lite, variant):
    gone = action("X", EX, "BBB", "delisting", price=10), action("Y", EX, "CCC", "delisting", price=0)
    run(lite, *gone, action("Z", EX, "AAA", "spin_off", method="exclude"))
    assert closes(lite, variant) == about("110/200", "60/100", "60/100")


def test_an_acquirer_gains_what_is_paid_for_the_shares_that_each_index_held(lite):
    run(lite, merger("AAA"))
    assert (shares(lite, "AAA"), shares(lite, "BBB"), closes(lite)) == ((1500, 1000, 1000), NONE, UNMOVED)


def test_an_acquirer_that_was_no_member_enters_and_the_action_may_give_its_new_shares(lite):
    run(lite, merger("CCC", shares=123))
    assert shares(lite, "CCC") == (1123, 500, 500)


def test_buying_a_company_that_is_no_member_adds_nothing_to_a_periodic_index(lite):
    run(lite, merger("AAA", target="CCC"))
    assert shares(lite, "AAA") == (1500, 500, 500)


def test_the_ratio_counts_the_acquirers_shares_after_its_split_that_day(lite):
    run(lite, merger("AAA"), action("S", EX, "AAA", "split", new_shares=2, old_shares=1))
    assert shares(lite, "AAA") == (2500, 1500, 1500)


def test_the_acquirers_capping_factor_becomes_a_blend(lite):
    capped = (
        f"index,effective_date,security,shares,capping_factor\nCHAIN,{EX},AAA,500,0.5\nCHAIN,{EX},BBB,1000,1"
    )
    run(lite, capped, merger("AAA", DAYS[2]), AAA=[100, 100])
    assert lite.composition("CHAIN")[0].capping_factor == Decimal("0.75")  # (250 + 500) / (500 + 500)


@pytest.mark.parametrize(
    ("announced_on", "cash", "divisor"),
    [(DAYS[0], "16.66", 1000), (DAYS[0], "16.67", 500), ("", 10, 1000), ("", "10.01", 500)],
)
def test_the_divisor_method_takes_a_mixed_bid_as_shares_from_75_percent(lite, announced_on, cash, divisor):
    # Half a share of AAA was worth 50 on the first day, and is worth 30 on the day before the ex-date.
    run(lite, merger("AAA", DAYS[2], amount=cash, announced_on=announced_on), AAA=[60, 60])
    assert shares(lite, "AAA", DAYS[2]) == (1500, 1000, divisor)


def test_the_close_on_the_day_of_the_terms_is_carried_through_the_acquirers_later_split(lite):
    split = action("S", EX, "AAA", "split", new_shares=2, old_shares=1)
    run(lite, split, merger("AAA", DAYS[2], amount=10, announced_on=DAYS[0]), AAA=[50, 50])
    assert (
        shares(lite, "AAA", DAYS[2])[2] == 1000
    )  # 25 in shares to 10 in cash is 71%, so no shares are gained.


@pytest.mark.parametrize("ids", ["12", "21"])
def test_an_acquirer_that_itself_leaves_that_day_is_not_listed_whichever_id_is_first(lite, ids):
    run(lite, merger("CCC", id=ids[0]), merger("AAA", id=ids[1], target="CCC"))
    assert shares(lite, "AAA") == (1500, 500, 500)


def test_a_newly_formed_company_starts_at_the_price_that_the_terms_imply(lite):
    run(lite, CHILD, merger("KID", shares=0), KID=[110, 110], AAA=[100, 100])
    assert (shares(lite, "KID"), closes(lite)) == (
        (None, 500, 500),
        (1000, 1050, 1050),
    )  # From 50 * 2 to 110.
    assert shares(lite, "KID", DAYS[2])[0] == 800


@pytest.mark.parametrize(
    ("notice", "ex_date"),
    [
        ("2019-05-14T08:59", 15),
        ("2019-05-14T09:00", 16),
        ("2019-05-14T07:30Z", 16),  # 09:30 in Oslo
        ("2019-05-14T18:00", 16),
        ("2019-05-16T12:00", 21),  # The 17th is a holiday, so its last day is Monday the 20th.
    ],
)
def test_a_target_goes_at_the_close_of_the_first_day_that_opens_after_the_notice(lite, notice, ex_date):
    load(lite, *market())
    lite.execute(RecordAction(type="merger", security="BBB", amount=60, notice_at=notice))
    assert lite.actions()[0].ex_date == date(2019, 5, ex_date)


class TestCalledOff:
    back = action("BACK", DAYS[3], "BBB", "takeover_called_off")

    @pytest.mark.parametrize(("acquirer", "left"), [("AAA", (1000, 500, 500)), ("CCC", (1000, None, None))])
    def test_the_target_returns_at_its_latest_price_and_the_acquirer_gives_back(self, lite, acquirer, left):
        run(lite, merger(acquirer), self.back, BBB=[None, 40, 44])
        assert (shares(lite, "BBB", DAYS[3]), shares(lite, acquirer, DAYS[3])) == ((1000, 1000, 1000), left)
        assert closes(lite, day=DAYS[3]) == about("194/190", "94/90", "94/90")

    def test_splits_of_either_company_in_between_are_followed(self, lite):
        splits = (action(name, DAYS[2], name, "split", new_shares=2, old_shares=1) for name in ("AAA", "BBB"))
        run(lite, merger("AAA"), self.back, *splits, AAA=[100, 50, 50], BBB=[None, None, 25])
        assert (shares(lite, "AAA", DAYS[3]), shares(lite, "BBB", DAYS[3])) == (
            (2000, 1000, 1000),
            (2000,) * 3,
        )
        assert closes(lite, day=DAYS[3]) == UNMOVED

    def test_a_target_quoted_in_dollars_does_not_return_at_its_dollar_price(self, lite):
        dollars = f"ticker,name,listed_on,shares,currency,effective_date\nBBB,,,,USD,{EX}"
        rates = "\n".join(["date,currency,rate", *(f"{day},USD,10" for day in DAYS)])
        run(lite, dollars, rates, merger("AAA"), self.back, BBB=[5, 5, 5])
        assert levels(lite, "CHAIN") == [1000] * 4

    def test_a_delisting_cannot_be_called_off(self, lite):
        again = action("X", DAYS[4], "BBB", "delisting"), action("Y", DAYS[5], "BBB", "takeover_called_off")
        with pytest.raises(Refusal, match="Y for BBB on 2019-05-21 has no merger left to call off"):
            run(lite, merger("AAA"), self.back, *again)

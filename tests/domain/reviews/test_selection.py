import pytest

from indexledger import Refusal
from tests.shares import TOP_THREE, Share, days, define, items, open_market, selected, verdicts
from tests.tiny import action, held

FIRST, LAST = "2019-03-04", "2019-03-29"
TWENTY = days(FIRST, LAST)


def review(ledger, rulebook, shares, *files, sitting=None):
    """The verdicts after twenty days. The index starts on the first, with `sitting` or the first share."""
    open_market(ledger, FIRST, LAST, shares, *files)
    define(ledger, "T", rulebook, FIRST)
    ledger.rebalance("T", FIRST, dict.fromkeys(sitting or [shares[0].ticker], 1))
    ledger.close()
    return verdicts(ledger)


def hundred(**given):
    """S1 to S100 in the order of their turnover. Only those given are in an industry group."""
    return [
        Share(f"S{n}", turnover=1000 - n, **({"gics": ""} | given.get(f"S{n}", {}))) for n in range(1, 101)
    ]


def test_the_benchmark_takes_the_top_30_and_keeps_members_in_the_top_35(lite):
    review(lite, "osebx", hundred(), sitting=["S35", "S36"])
    assert selected(lite) == {f"S{n}" for n in (*range(1, 31), 35)}


def test_the_lowest_40_percent_are_out_and_of_members_the_lowest_35(lite):
    alone = {f"S{n}": {"gics": f"{n}10"} for n in (60, 61, 65, 66)}
    review(lite, "osebx", hundred(**alone), sitting=["S65", "S66"])
    assert selected(lite) & alone.keys() == {"S60", "S65"}


def test_a_group_is_covered_to_80_percent_and_for_members_to_90(lite):
    above = {41: 799, 42: 800, 43: 899, 44: 900}
    groups = {f"S{n}": {"gics": f"{n}10", "shares": 1000 - part} for n, part in above.items()}
    # The larger share of each group is itself out for its turnover, and counts all the same.
    groups |= {f"S{n + 50}": {"gics": f"{n}10", "shares": part} for n, part in above.items()}
    review(lite, "osebx", hundred(**groups), sitting=["S43", "S44"])
    assert selected(lite) & groups.keys() == {"S41", "S43"}


def test_out_beats_in_and_the_lowest_part_is_rounded_down(lite):
    review(lite, "osebx", hundred()[:9])  # floor(0.4 * 9) is 3
    assert selected(lite) == {f"S{n}" for n in range(1, 7)}


def test_90_percent_of_the_days_since_listing_are_enough(lite):
    shares = [Share("A", idle=TWENTY[1:3]), Share("B", idle=TWENTY[1:4]), Share("C", listed_on=TWENTY[15])]
    review(lite, 'extends = "shipping"\nuniverse = { gics = [] }', [*shares, Share("DAILY", kind="other")])
    assert selected(lite) == {"A", "C"}


def test_obx_needs_60_percent_of_all_days_a_loan_and_a_free_float(lite):
    shares = [
        Share("A", idle=TWENTY[1:9]),
        Share("B", idle=TWENTY[1:10]),
        Share("NEW", listed_on=TWENTY[9]),
        Share("MOVED", listed_on=TWENTY[18], transferred="true"),
        Share("LOAN", borrowable="false"),
        Share("HELD", free_float="0.009"),
        Share("BANK", kind="equity_certificate"),
    ]
    found = review(lite, "obx", shares)
    assert selected(lite) == {"A", "MOVED"}
    assert [found[ticker].reason for ticker in ("B", "LOAN", "HELD", "BANK")] == [
        "traded on 55% of the days, under 60%",
        "cannot be borrowed",
        "a free float factor of 0",
        "its kind, equity_certificate, is not eligible",
    ]


def test_the_six_highest_days_and_trades_in_a_suspension_do_not_count(lite):
    shares = [Share("A", turnover={FIRST: 10, TWENTY[14]: 9999}), Share("B", turnover=10)]
    halt = action("s", TWENTY[5], "B", "suspension"), action("r", TWENTY[8], "B", "resumption")
    found = review(lite, "obx", shares, *halt)
    assert (found["A"].turnover, found["B"].turnover) == (14 * 10, 11 * 10)


def test_ties_rank_by_isin_and_the_unranked_come_last(lite):
    shares = [
        Share("A", isin="NO0010096985"),
        Share("B", isin="NO0005052605"),
        Share("AA", borrowable="false"),
    ]
    shares += [Share("C", turnover=2000), Share("D", turnover=3000)]
    assert list(review(lite, TOP_THREE, shares)) == ["D", "C", "B", "A", "AA"]


def test_turnover_quoted_in_another_currency_is_ranked_in_nok(lite):
    rates = "\n".join(["date,currency,rate", *(f"{day},USD,8" for day in TWENTY)])
    found = review(lite, TOP_THREE, [Share("A"), Share("B", turnover=200, currency="USD")], rates)
    assert (found["B"].rank, found["B"].turnover) == (1, 20 * 200 * 8)


def test_a_spin_off_takes_its_part_of_the_turnover_and_the_traded_days(lite):
    ex = TWENTY[15]
    shares = [Share("A", price={FIRST: 100, ex: 75}), Share("KID", price=25, turnover=10, listed_on=ex)]
    spin = action("x", ex, "A", "spin_off", method="direct", other="KID", new_shares=1, old_shares=1)
    found = review(lite, TOP_THREE, shares, spin)
    assert (found["A"].turnover, found["KID"].turnover) == (15 * 750 + 5 * 1000, 15 * 250 + 5 * 10)
    assert found["KID"].traded == 1


def test_small_cap_runs_up_to_exactly_a_tenth_of_the_shares_value(lite):
    sizes = [Share("A", shares=4), Share("B", shares=6), Share("C", shares=7), Share("D", shares=83)]
    review(lite, "small-cap", [*sizes, Share("BANK", shares=900, kind="equity_certificate")])
    assert selected(lite) == {"A", "B"}


def test_mid_cap_counts_both_ends_and_equity_certificates(lite):
    counts = {"A": 10**7 - 1, "B": 10**7, "C": 15 * 10**7, "D": 15 * 10**7 + 1}
    shares = [Share(ticker, shares=n, free_float="0.5") for ticker, n in counts.items()]
    review(lite, "mid-cap", [*shares, Share("BANK", shares=10**8, kind="equity_certificate")])
    assert selected(lite) == {"B", "C", "BANK"}


@pytest.mark.parametrize(("control_on", "is_in"), [("2019-06-17", False), ("2019-06-18", True)])
def test_a_target_is_passed_over_if_control_is_gained_by_the_announcement(lite, control_on, is_in):
    bid = action("m", "2019-07-15", "A", "merger", amount=120, control_on=control_on)
    open_market(lite, "2019-05-29", "2019-05-31", [Share("A"), Share("B")], bid)
    define(lite, "T", TOP_THREE, "2019-05-29")
    lite.close()
    assert ("A" in selected(lite)) is is_in


@pytest.mark.parametrize(
    ("shares", "said"),
    [
        ([Share(f"S{n}", turnover="") for n in range(26)], "no eligible share has any turnover"),
        ([Share("A", kind="warrant")], "no share qualifies"),
    ],
)
def test_an_index_with_too_little_data_does_not_start(lite, shares, said):
    open_market(lite, FIRST, LAST, shares)
    define(lite, "T", "obx", LAST)
    with pytest.raises(Refusal, match=f"T cannot start on its base date, {LAST}: {said}"):
        lite.close()
    with pytest.raises(Refusal, match=said):
        selected(lite)


def test_where_all_who_qualify_have_a_place_no_turnover_is_needed(lite):
    # On the ledger's first day, dropping the six highest days leaves nobody any turnover.
    open_market(lite, FIRST, FIRST, [*map(Share, "ABCDEFG"), Share("H", borrowable="false")])
    define(lite, "T", "obx", FIRST)
    lite.close()
    assert held(lite, FIRST) == dict.fromkeys("ABCDEFG", 1000)  # A seventh each is under the 15%.


def test_places_are_not_filled_by_the_alphabet(lite):
    shares = [Share("A"), *(Share(ticker, turnover="") for ticker in "BCD")]
    with pytest.raises(Refusal, match="fewer than 3 eligible shares have any turnover"):
        review(lite, TOP_THREE, shares)


def test_a_review_that_cannot_select_leaves_the_sitting_members_and_an_open_item(lite):
    open_market(lite, "2019-05-29", "2019-06-24", [Share(ticker, turnover="") for ticker in "ABCD"])
    define(lite, "T", TOP_THREE, "2019-05-29")
    lite.rebalance("T", "2019-05-29", dict.fromkeys("ABC", 10))
    lite.rebalance("T", "2019-06-05", dict.fromkeys("BCD", 10))
    lite.close()
    assert held(lite, "2019-06-24") == dict.fromkeys("BCD", 10)
    assert items(lite) == [("2019-05-31", "T")]

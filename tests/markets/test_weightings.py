"""Given weights, equal and price weighting, and taxes by country."""

from decimal import Decimal

import pytest

from indexledger import AdjustIndex, DefineIndex, Refusal
from tests.shares import days as trading_days
from tests.tiny import DAYS, action, close_to, composition, held, index, levels, load, prices, securities

WHY = {"reason": "A test"}
EQUAL = 'extends = "manual"\n[weighting]\nrule = "equal"\n'
TURN = ["2019-06-26", "2019-06-27", "2019-06-28", "2019-07-01", "2019-07-02"]


def define(ledger, text, day=DAYS[0], code="T", **more):
    given = {"rulebook": "own.toml", "rulebook_text": text, "base_date": day, "base_value": 1000}
    ledger.execute(DefineIndex(code=code, name=code, **given, **more))


def weights(day=DAYS[0], **given):
    return composition(day=day, **given).replace(",shares", ",weight")


def members(*tickers, day=DAYS[0]):
    return "\n".join(["index,effective_date,security", *(f"T,{day},{ticker}" for ticker in tickers)])


def weights_on(ledger, day):
    return {row.ticker: round(row.weight, 12) for row in ledger.composition("T", day)}


def test_given_weights_hold_at_the_start_prices_and_follow_a_corrected_close(ledger):
    load(
        ledger,
        securities("AAA", "BBB"),
        prices(AAA=[100, 120, 121], BBB=[50, 50, 25]),
        index(),
        weights(AAA="0.25", BBB="0.75"),
        weights(DAYS[2], AAA="50%", BBB="50%"),
        action("D", DAYS[2], "AAA", "dividend", amount=10),
        action("S", DAYS[2], "BBB", "split", new_shares=2, old_shares=1),
    )
    ledger.close()
    # 0.25 * 1.2 + 0.75. Then half of it is in AAA at 120 - 10, and rises by 10%.
    assert levels(ledger) == [1000, 1050, Decimal("1102.5")]
    before = ledger.head().position
    load(ledger, prices([DAYS[1]], AAA=[131]), correct=True, **WHY)
    # 0.25 * 1.31 + 0.75, and AAA now starts at 121.
    assert levels(ledger) == [1000, Decimal("1077.5"), Decimal("1077.5")]
    assert levels(ledger, known_at=before)[2] == Decimal("1102.5")
    ledger.verify()


def test_free_float_multiplies_the_shares_as_it_stands(lite):
    given = (
        f"index,effective_date,security,shares,free_float\nT,{DAYS[0]},AAA,1000,0.333\nT,{DAYS[0]},BBB,10,"
    )
    load(lite, securities("AAA", "BBB"), prices(AAA=[100], BBB=[50]), index(), given)
    lite.close()
    assert held(lite, DAYS[0]) == {"AAA": 333, "BBB": 10}
    assert not load(lite, given).events


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (weights(AAA="0.5", BBB="0.4"), "sum to 0.9, and neither to 1 nor to 100"),
        (weights(AAA="1", BBB="0"), 'row 3: .*weight "0" for BBB must be above 0'),
        (weights(AAA="1", BBB=""), "row 3: .*BBB has no weight"),
        (members("AAA"), "row 2: .*AAA needs shares or weight"),
        (
            f"index,effective_date,security,weight,free_float\nT,{DAYS[0]},AAA,1,0.5",
            "no place beside a weight",
        ),
    ],
)
def test_a_composition_that_does_not_add_up_is_refused(lite, given, said):
    with pytest.raises(Refusal, match=said):
        load(lite, securities("AAA", "BBB"), index(), given)


def test_rounded_percentages_are_scaled_and_a_newcomer_gets_the_average_value(lite):
    closes = prices(AAA=[100, 100], BBB=[50, 50], CCC=[20, 20], DDD=[7, 7])
    load(lite, securities("AAA", "BBB", "CCC", "DDD"), closes, index())
    receipt = lite.rebalance("T", DAYS[0], {"AAA": 33, "BBB": 33, "CCC": 33}, by_weight=True)
    assert "sum to 99%. They are scaled" in receipt.warnings[0]
    lite.execute(AdjustIndex(index="T", effective_date=DAYS[1], type="add_member", security="DDD"), **WHY)
    lite.close()
    assert set(weights_on(lite, DAYS[1]).values()) == {Decimal("0.25")}


def test_given_weights_are_capped_by_the_rulebook(lite):
    load(lite, securities("AAA", "BBB", "CCC"), prices(AAA=[100, 90, 90], BBB=[5, 6, 6], CCC=[7, 9, 9]))
    define(lite, 'extends = "manual"\n[capping]\nlimit = 0.5')
    load(lite, *(weights(day, AAA="0.8", BBB="0.15", CCC="0.05") for day in (DAYS[0], DAYS[2])))
    lite.close()
    capped = {"AAA": Decimal("0.5"), "BBB": Decimal("0.375"), "CCC": Decimal("0.125")}
    assert weights_on(lite, DAYS[0]) == weights_on(lite, DAYS[2]) == capped


def test_equal_weights_drift_until_the_close_before_the_next_review(ledger):
    load(
        ledger,
        securities("AAA", "BBB"),
        prices(TURN, AAA=[100, 150, 200, 110, 110], BBB=[10, 10, 10, 10, 20]),
        index(rulebook="equal-weight", base_date=TURN[0]),
        action("S", TURN[3], "AAA", "split", new_shares=2, old_shares=1),
    )
    ledger.close()
    # (1.5 + 1)/2 and (2 + 1)/2. From the closes of 28 June: 1500 * (1.1 + 1)/2 and 1500 * (1.1 + 2)/2.
    assert levels(ledger) == [1000, 1250, 1500, 1575, 2325]
    assert [row.weight for row in ledger.review("T", TURN[4])] == [Decimal("0.5")] * 2
    assert "equal weights" in ledger.explain_membership("T", "AAA").reason
    ledger.rebuild()
    assert levels(ledger)[-1] == 2325


def test_equal_weights_are_set_on_the_close_that_the_capping_uses(lite):
    days = trading_days("2019-05-31", "2019-06-24")
    load(lite, securities("AAA", "BBB"), prices(days, AAA=[100] * 13 + [200, 300, 300], BBB=[10] * 16))
    rules = 'extends = "largest"\nweighting.rule = "equal"\nselection = {count = 2, enter = 2, stay = 2}\n'
    define(lite, rules + "capping = {limit = 0.9, lag = 2}", days[0])
    lite.close()
    # Equal on 20 June, two days before the 24th. AAA then rose by half.
    assert weights_on(lite, days[-1]) == {"AAA": Decimal("0.6"), "BBB": Decimal("0.4")}


def test_members_given_to_an_equal_index_are_equal_before_the_days_dividend(lite):
    load(lite, securities("AAA", "BBB"), prices(AAA=[100, 40], BBB=[10, 10]))
    define(lite, EQUAL)
    load(
        lite,
        members("AAA"),
        members("AAA", "BBB", day=DAYS[1]),
        action("D", DAYS[1], "AAA", "dividend", amount=20),
        action("S", DAYS[1], "AAA", "split", new_shares=2, old_shares=1),
    )
    lite.close()
    assert (levels(lite), levels(lite, variant="price")) == ([1000, 1000], [1000, 900])  # (0.8 + 1) / 2


ACTIONS = {
    "split": ([action("A", DAYS[1], "AAA", "split", new_shares=4, old_shares=1)], 25, {"AAA", "BBB"}),
    "bonus": ([action("A", DAYS[1], "AAA", "bonus_issue", new_shares=1, old_shares=4)], 80, {"AAA", "BBB"}),
    "rights": (
        [action("A", DAYS[1], "AAA", "rights_issue", new_shares=1, old_shares=1, price=60)],
        80,
        {"AAA", "BBB"},
    ),
    "merger": (
        [action("A", DAYS[1], "BBB", "merger", other="AAA", new_shares=1, old_shares=2)],
        100,
        {"AAA"},
    ),
    "called off": (
        [
            action("A", DAYS[1], "BBB", "merger", other="AAA", new_shares=3, old_shares=1),
            action("B", DAYS[2], "BBB", "takeover_called_off"),
        ],
        100,
        {"AAA", "BBB"},
    ),
    "spin-off and split": (
        [
            f"ticker,name,listed_on,shares\nKID,Kid,{DAYS[1]},500",
            prices(DAYS[1:], KID=[40, 40]),
            action("A", DAYS[1], "AAA", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2),
            action("B", DAYS[1], "AAA", "split", new_shares=2, old_shares=1),
        ],
        40,  # (100 - 40/2) / 2
        {"AAA", "BBB", "KID"},
    ),
}


@pytest.mark.parametrize("method", ["manual", "manual-divisor"])
@pytest.mark.parametrize("name", ACTIONS)
def test_at_theoretical_prices_no_action_moves_a_price_weighted_level_or_its_one_share(lite, method, name):
    files, theoretical, left = ACTIONS[name]
    load(lite, securities("AAA", "BBB"), prices(AAA=[100, theoretical, theoretical], BBB=[50]), *files)
    define(lite, f'extends = "{method}"\nweighting.rule = "price"')
    load(lite, members("AAA", "BBB"))
    lite.close()
    assert all(close_to(level, 1000) for level in levels(lite))
    assert held(lite, DAYS[2]) == dict.fromkeys(left, 1)


def test_a_price_weighted_index_takes_no_other_number_of_shares(lite):
    load(lite, securities("AAA"), prices(AAA=[100]), index(rulebook="price-weight"), members("AAA"))
    with pytest.raises(Refusal, match="one share of each"):
        lite.execute(
            AdjustIndex(index="T", effective_date=DAYS[1], type="set_shares", security="AAA", shares=2), **WHY
        )
    with pytest.raises(Refusal, match="one share of each"):
        load(lite, weights(DAYS[1], AAA=1))


@pytest.mark.parametrize(
    ("method", "net"), [("manual", Decimal(2700) / Decimal("2.745")), ("manual-divisor", 985)]
)
def test_each_dividend_loses_the_tax_of_its_issuers_country(lite, method, net):
    listed = """ticker,name,listed_on,shares,isin,tax_country
        AAA,A,2010-01-04,1000,US0378331005,
        BBB,B,2010-01-04,1000,US5949181045,GB
        CCC,C,2010-01-04,1000,,""".replace("        ", "")
    dividends = (action(ticker, DAYS[1], ticker, "dividend", amount=10) for ticker in ("AAA", "BBB", "CCC"))
    load(lite, listed, prices(AAA=[100, 90], BBB=[100, 90], CCC=[100, 90]), *dividends)
    define(lite, f'extends = "{method}"\nwithholding_by_country = {{ US = 0.30, GB = 0 }}')
    load(lite, composition(AAA=1, BBB=1, CCC=1))
    lite.close()
    # 7 + 10 + 8.5 are kept: 270 / (300 - 25.5) by the chain, and (270 + 25.5) / 300 by the divisor.
    assert close_to(levels(lite, variant="net")[1], net)
    rules = {row.ticker: row.rule for row in lite.explain("T", variant="net").contributions}
    assert rules["AAA"] == "last trade; 30% is withheld (US)"


def test_a_child_that_has_not_traded_keeps_its_ratio_when_the_weights_are_made_equal(lite):
    days = trading_days("2019-05-31", "2019-06-25")
    spin_off = action(
        "K", "2019-06-20", "AAA", "spin_off", method="direct", other="KID", new_shares=1, old_shares=2
    )
    closes = prices(days, AAA=[100] * (len(days) - 4) + [80] * 4, BBB=[10] * len(days))
    listed = "ticker,name,listed_on,shares\nKID,Kid,2019-06-20,500"
    load(lite, securities("AAA", "BBB"), listed, closes, spin_off, prices(days[-2:], KID=[40, 40]))
    define(lite, 'extends = "largest"\nweighting.rule = "equal"', days[0])
    lite.close()
    # 500 million each at the closes of 21 June: 6.25 million AAA at 80, with half as many KID.
    # Through its first traded day, KID is held only for the 5 million AAA that bore the fall.
    assert held(lite, "2019-06-24") == {"AAA": 6_250_000, "BBB": 50_000_000, "KID": 2_500_000}
    assert held(lite, "2019-06-25")["KID"] == 3_125_000

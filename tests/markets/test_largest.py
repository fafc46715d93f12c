"""Selection of the largest, monthly reviews, and cappings after a third Friday."""

from decimal import Decimal

import pytest

from domain.rulebook.reading import read_rulebook
from indexledger import Refusal
from tests.markets.test_weightings import define, weights_on
from tests.shares import days as trading_days
from tests.tiny import composition, held, load, prices, securities

DAYS = ["2019-05-29", "2019-05-31", "2019-06-03"]
SIX = {"AAA": 60, "BBB": 50, "CCC": 40, "DDD": 30, "EEE": 20, "FFF": 10}


@pytest.mark.parametrize(
    ("buffer", "members", "selected"),
    [
        ("enter = false, stay = false", "DDD EEE FFF", "AAA BBB CCC"),
        ("enter = 1, stay = 5", "DDD EEE FFF", "AAA DDD EEE"),
        ("enter = 2, stay = 5", "DDD EEE FFF", "AAA BBB DDD"),
        ("enter = 1, stay = 4", "DDD EEE FFF", "AAA BBB DDD"),
        ("enter = 2, stay = 4", "EEE FFF", "AAA BBB CCC"),
    ],
)
def test_the_top_ranks_enter_then_members_stay_then_the_rest_go_by_rank(lite, buffer, members, selected):
    load(lite, securities(*SIX), prices(DAYS, **{ticker: [last] * 3 for ticker, last in SIX.items()}))
    define(lite, f'extends = "largest-monthly"\nselection = {{ count = 3, {buffer} }}', DAYS[0])
    load(lite, composition(day=DAYS[0], **dict.fromkeys(members.split(), 1)))
    lite.close()
    assert held(lite, DAYS[2]) == dict.fromkeys(selected.split(), 1000)


def test_the_largest_go_by_free_float_and_an_excluded_issuer_frees_its_place(lite):
    listed = "ticker,name,listed_on,shares,free_float\nGGG,G,2010-01-04,1000,0.2"
    load(lite, securities(*SIX), listed, prices(DAYS, GGG=[100], **{t: [last] for t, last in SIX.items()}))
    define(lite, 'title = "Two"\nselection = { rule = "largest", count = 2 }', DAYS[0], exclude="AAA")
    lite.close()
    assert held(lite, DAYS[0]).keys() == {"BBB", "CCC"}  # GGG is worth 100, and 20 of it floats.


def test_a_capping_takes_effect_on_the_day_after_the_third_friday(lite):
    days = trading_days("2019-06-17", "2019-06-24")
    load(lite, securities("AAA", "BBB"), prices(days, AAA=[10, 10, 30, 30, 30, 30], BBB=[10] * 6))
    rules = 'extends = "largest-capped"\ncapping.limit = 0.6\nselection = { count = 2, enter = 2, stay = 2 }'
    define(lite, rules, days[0])
    lite.close()
    assert [weights_on(lite, day)["AAA"] for day in days[-2:]] == [Decimal("0.75"), Decimal("0.6")]
    dates = {row.what: str(row.date) for row in lite.calendar(days[0], days[-1]) if row.subject == "T"}
    assert dates == {"capping on this close": "2019-06-19", "capping in force": "2019-06-24"}


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('extends = "largest"\nselection.enter = 31', "enter = 31 is above count = 30"),
        ('extends = "largest"\nselection.count = 40', "count = 40 is above stay = 35"),
        ('extends = "largest"\ncapping.limit = 0.02', "the weights reach only 60%"),
        ('extends = "all-share"\nweighting.rule = "equal"', "takes no weighting"),
        ('extends = "manual"\nweighting.rule = "equals"', 'It takes one of .*"equal"'),
        ('extends = "manual"\ndecrement.rate = 0.05', 'set shares = "parent"'),
        ('extends = "decrement"\ndecrement.rate = 5', "rate = 5 is not a fraction"),
        ('extends = "decrement"\ndecrement.rate = false', "give rate"),
        ('extends = "manual"\nwithholding_by_country.USA = 0.3', '"USA", which is no country code'),
        ('extends = "manual"\nwithholding_by_country.US = 30', "US = 30 is not a fraction"),
        ('extends = "manual"\nwithholding_by_country.US = "much"', "It takes a table of numbers"),
    ],
)
def test_a_rule_that_makes_no_sense_is_refused(text, said):
    with pytest.raises(Refusal, match=said):
        read_rulebook("own.toml", text)

from decimal import Decimal

from tests.tiny import DAYS, action, composition, held, index, load, prices, securities


def test_a_member_that_a_rebalancing_leaves_alone_stays_and_is_no_change(ledger):
    closes = prices(DAYS, **{ticker: [100] * 4 for ticker in ("AAA", "BBB", "CCC", "DDD")})
    opening = composition(day=DAYS[0], AAA=10, BBB=20, CCC=30, DDD=40)
    load(ledger, securities("AAA", "BBB", "CCC", "DDD"), closes, index(base_date=DAYS[0]), opening)
    before, cursor = ledger.close().position, ledger.feed("now").cursor
    load(ledger, composition(day=DAYS[2], AAA=10, BBB=21, CCC=31))
    assert held(ledger, DAYS[2]) == held(ledger, DAYS[3]) == {"AAA": 10, "BBB": 21, "CCC": 31}
    assert (
        held(ledger, DAYS[1])
        == held(ledger, DAYS[3], known_at=before)
        == {"AAA": 10, "BBB": 20, "CCC": 30, "DDD": 40}
    )
    assert {each.ticker for each in ledger.feed(cursor, topic="compositions").changes} == {
        "BBB",
        "CCC",
        "DDD",
    }
    assert not [each for each in ledger.diff("T", known_at=before).changes if "AAA" in each.figure]


def test_the_heaviest_member_comes_first_and_equals_go_by_ticker(lite):
    closes = prices(DAYS[:1], CCC=[100], BBB=[100], AAA=[100])
    opening = composition(day=DAYS[0], CCC=10, BBB=20, AAA=10)
    load(lite, securities("CCC", "BBB", "AAA"), closes, index(base_date=DAYS[0]), opening)
    lite.close()
    weights = [(member.ticker, member.weight) for member in lite.composition("t")]
    assert weights == [("BBB", Decimal("0.5")), ("AAA", Decimal("0.25")), ("CCC", Decimal("0.25"))]


def test_a_member_has_the_name_of_the_day_as_it_was_known(ledger):
    load(ledger, securities("AAA"), prices(AAA=[100] * 3), index(), composition(AAA=10))
    before = ledger.close().position
    load(ledger, action("R", DAYS[1], "AAA", "rename", new_ticker="BBB"))
    load(ledger, action("R2", DAYS[2], "BBB", "rename", new_ticker="ABC"))
    assert [held(ledger, day) for day in DAYS[:3]] == [{"AAA": 10}, {"BBB": 10}, {"ABC": 10}]
    assert held(ledger, DAYS[2], known_at=before) == {"AAA": 10}

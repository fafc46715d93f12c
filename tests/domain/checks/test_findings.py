"""Where each check draws its line, and what makes a finding serious."""

import pytest

from indexledger import ListSeries, RecordPrice
from tests.slips import DAY, DAYS, TICKERS, as_file, count, found, market, rows, scaled, without
from tests.tiny import action, composition, index, load, securities


def test_an_ordinary_history_has_no_finding(lite):
    market(
        lite,
        scaled(scaled(rows(), 0.5), 0.7, ticker="BBB"),
        action("S", DAY, "AAA", "split", new_shares=2, old_shares=1),
        count(DAYS[8], 2000),
        action("X", DAY, "BBB", "special_dividend", amount=30),
        action("D", DAY, "CCC", "dividend", amount=3),
        action("E", DAY, "CCC", "special_dividend", amount=1),
    )
    assert found(lite) == []


def swinging(size):
    return rows(30) | {(day, "AAA"): 100 * (1 + size * (number % 2)) for number, day in enumerate(DAYS)}


@pytest.mark.parametrize(
    ("swing", "factor", "is_found"),
    [
        (0.01, 1.12, False),  # Under 15%.
        (0.01, 1.18, True),  # ln(1.18 * 1.01) is 0.175, against a usual move of about 0.014.
        (0.03, 1.18, False),  # The usual move is about 0.035.
        (0.03, 0.715 / 1.03, False),  # A fall of 28.5% is between 4:3 and 3:2.
        (0.03, 0.75 / 1.03, True),  # A smaller fall, but just like 4:3.
        (0.10, 1.42 / 1.1, True),  # Over 40%.
    ],
)
def test_a_jump_is_large_for_that_security_or_like_a_split(lite, swing, factor, is_found):
    market(lite, scaled(swinging(swing), factor, DAYS[-1]))
    assert found(lite) == [(DAYS[-1], "jump", "AAA")] * is_found


def test_a_fall_of_the_whole_market_is_one_finding(lite):
    market(lite, scaled(rows(), 0.82, ticker=None))
    assert found(lite) == [(DAY, "index-jump", "T")]


def test_a_rebasing_is_no_jump(lite, cli):
    market(lite)
    assert cli(f"rebase T --effective-date {DAY} --level 100 --reason x", lite.location).status == 0
    assert found(lite) == []
    lite.close()
    assert found(lite) == []


@pytest.mark.parametrize("closed", [False, True])
def test_a_finding_is_serious_only_if_an_index_or_a_series_depends_on_it(lite, closed):
    prices = scaled(scaled(scaled(rows(), 1.5), 1.6, ticker="BBB"), 1.7, ticker="CCC")
    members = composition("T", DAYS[0], AAA=1, DDD=100), composition("T", DAYS[8], CCC=1)
    load(lite, securities(*TICKERS), index(base_date=DAYS[0]), *members, as_file(prices))
    lite.execute(ListSeries(designation="BBB9L100", listed_on=DAYS[0]))
    if closed:
        lite.close()
    assert [(each.subject, each.severity) for each in lite.check()] == [
        ("BBB", "serious"),
        ("AAA", "serious"),
        ("CCC", "note"),
    ]


def test_coming_days_know_the_members_that_a_review_will_select(lite):
    listed = securities(*TICKERS, gics="30202030")
    load(lite, listed, index("T", "seafood", DAYS[0]), as_file(scaled(rows(), 1.45)))
    before = lite.head()
    assert [each.severity for each in lite.check() if each.kind == "jump"] == ["serious"]
    assert lite.head() == before


def test_a_period_gives_the_same_findings_as_the_whole(lite):
    market(lite, without(scaled(rows(30), 1.25, DAYS[20]), DAYS[15:25], ["BBB"]))
    lite.close(DAYS[19])
    whole = lite.check()
    assert {each.kind for each in whole} == {"jump", "stale"}
    for day in DAYS[18:22]:
        assert lite.check(day, day) == [each for each in whole if str(each.date) == day]


def test_a_share_that_seldom_trades_is_stale_only_after_twenty_days(lite):
    market(lite, without(rows(30), [DAYS[1], DAYS[2], *DAYS[4:]], ["AAA"]))
    assert found(lite) == [(DAYS[23], "stale", "AAA")]


@pytest.mark.parametrize(("lost", "is_found"), [(3, False), (4, True)])
def test_a_file_that_lacks_only_its_end_is_found(lite, lost, is_found):
    tickers = [f"S{number}" for number in range(30)]
    prices = {(day, each): 100 + number for number, day in enumerate(DAYS[:11]) for each in tickers}
    market(lite, without(prices, [DAYS[10]], tickers[-lost:]), listed=securities(*tickers))
    assert found(lite) == [(DAYS[10], "missing-rows", "")] * is_found


def test_a_wrong_vwap_is_off_the_quotes(lite):
    market(lite)
    lite.execute(RecordPrice(security="AAA", date=DAY, last=100, bid=99, ask=101, vwap=1000))
    assert found(lite) == [(DAY, "off-quotes", "AAA")]


def test_an_older_file_is_known_by_its_volumes(lite):
    def day(date, volume):
        return f"date,security,last,volume\n{date},AAA,100,{volume}\n{date},BBB,50,{volume}"

    load(lite, securities("AAA", "BBB"), day(DAYS[0], 7), day(DAYS[1], 8), day(DAYS[2], 7))
    assert found(lite) == [(DAYS[2], "repeated-day", "")]


def test_actions_are_checked_ahead_of_their_prices(lite):
    market(
        lite,
        None,
        *(action(id, day, "AAA", "dividend", amount=2) for id, day in (("D", DAYS[20]), ("E", DAYS[21]))),
    )
    lite.announce_dividend("BBB", DAYS[25], 40)
    assert found(lite) == [(DAYS[21], "duplicate-action", "AAA"), (DAYS[25], "odd-dividend", "BBB")]


def test_a_small_dividend_is_odd_beside_the_earlier_ones(lite):
    market(lite, rows(30), action("D", DAYS[2], "AAA", "dividend", amount="0.6"))
    lite.announce_dividend("AAA", DAYS[25], 6)
    lite.announce_dividend("BBB", DAYS[25], 6)
    assert found(lite) == [(DAYS[25], "odd-dividend", "AAA")]


def test_a_rate_that_nothing_uses_is_a_note(lite):
    market(lite, None, f"date,currency,rate\n{DAYS[4]},SEK,0.93\n{DAYS[5]},SEK,93")
    assert [(each.kind, each.severity) for each in lite.check()] == [("rate-jump", "note")]


def test_a_day_that_is_asked_for_is_empty_until_its_file_comes(lite):
    market(lite)
    assert found(lite, DAYS[12], DAYS[12]) == [(DAYS[12], "no-prices", "")]
    assert (found(lite), lite.status().serious_findings) == ([], 0)


def test_what_the_close_would_refuse_is_told_beside_the_findings(lite):
    market(lite, None, action("D", DAY, "AAA", "dividend", amount=1, currency="USD"))
    assert f"no USD rate for {DAYS[5]}" in lite.check().notes[0]


def test_a_stray_row_long_before_the_others_hides_nothing(lite):
    market(lite, scaled(rows(), 1.45) | {("2015-08-03", "BBB"): 100})
    assert found(lite) == [("2015-08-04", "no-prices", ""), (DAY, "jump", "AAA")]
    assert {each.severity for each in lite.check()} == {"serious"}

import json
import threading
from datetime import date
from decimal import Decimal

import pytest

from indexledger import Ledger, NotFound, Refusal
from projections.feed.topics import FIGURES, TOPICS
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, action, composition, index, load, prices, securities, upload

NEW_YEAR = ["2019-12-27", "2019-12-30", "2020-01-02", "2020-01-03"]
SERIES = """
    designation,underlying,type,expiry,contract_size,listed_on,strike
    AAA9F100,AAA,call,2019-06-21,100,2019-05-15,100
"""
TAPE = """
    time,security,type,price,volume
    2019-05-16T09:00:01,AAA,trade,130,10
    2019-05-16T09:00:20,AAA,trade,140,10
    2019-05-16T09:00:31,BBB,trade,50,10
"""


@pytest.fixture(scope="module")
def only_read(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("feed") / "ledger.db", actor="tester") as ledger:
        yield three_days(ledger)


def eventful(ledger):
    """Rows are added, replaced and withdrawn."""
    three_days(ledger)
    load(ledger, index("U"), composition("U", AAA=1))
    load(ledger, action("S", DAYS[1], "BBB", "split", new_shares=2, old_shares=1))
    correct_price(ledger, DAYS[1], "AAA", 111)
    ledger.cancel_action("S", reason="It was called off")
    ledger.announce_dividend("AAA", DAYS[2], 5)
    load(ledger, SERIES)
    ledger.record_tape(upload(TAPE))
    return ledger


def paged(ledger, limit, cursor=None, **chosen):
    changes = []
    while True:
        page = ledger.feed(cursor, limit=limit, **chosen)
        changes, cursor = changes + page.changes, page.cursor
        if not page.more:
            return changes


def applied(changes, copy=None):
    copy = dict(copy or {})
    for change in changes:
        key = (change.topic, *change.key.values())
        assert copy.pop(key, None) == change.before != change.after
        if change.after:
            copy[key] = change.after
    return copy


def as_copy(rows):
    return {(row.topic, *row.key.values()): row.values for row in rows}


def test_a_correction_comes_marked_with_the_earlier_value_beside_the_new(ledger):
    first = three_days(ledger).feed(topic="levels")
    assert [(each.before, each.after["gross"], each.restated) for each in first.changes] == [
        (None, level, False) for level in (1000, 1050, 1100)
    ]
    receipt = correct_price(ledger, DAYS[1], "AAA", 112)
    (change,) = ledger.feed(first.cursor).changes
    assert change.key == {"index": "T", "date": date(2019, 5, 14)}
    # 1000 * (10 * 112 + 20 * 50) / 2000
    assert (change.before["gross"], change.after["gross"], change.restated) == (1050, 1060, True)
    assert (change.position, change.actor, change.reason) == (receipt.position, "tester", "A typing error")


def test_a_late_action_is_a_restatement_and_its_cancellation_withdraws_the_row(lite):
    three_days(lite).announce_dividend("AAA", DAYS[1], 5, id="D")
    lite.cancel_action("D", reason="Wrong company")
    paid = {"factor": 1, "dividend": 5}
    changes = lite.feed(topic="factors").changes
    assert [(each.ticker, each.before, each.after, each.restated) for each in changes] == [
        ("AAA", None, paid, True),
        ("AAA", paid, None, True),
    ]


def test_pages_of_any_size_give_the_same_feed_and_cursors_survive_a_rebuild(ledger):
    future = f"designation,underlying,type,expiry,listed_on\nAAA9R,AAA,future,2019-06-21,{DAYS[0]}"
    held = f"account,series,trade_date,contracts,price\nlong,AAA9R,{DAYS[0]},1,100"
    load(
        eventful(ledger),
        future,
        held,
        f"date,series,last,bid,ask\n{DAYS[0]},AAA9R,101,100,102",
        reason="late",
    )
    whole = paged(ledger, 1000, topic=TOPICS)
    assert {each.topic for each in whole} == set(TOPICS)
    assert [each.position for each in whole] == sorted(each.position for each in whole)
    assert [each.key["position"] for each in whole if each.topic == "events"] == [
        each.position for each in ledger.events()
    ]
    ledger.rebuild()
    for limit in (1, 7):
        assert paged(ledger, limit, topic=TOPICS) == whole
    assert paged(ledger, 1000, whole[40].cursor, topic=TOPICS) == whole[41:]


def test_a_snapshot_and_the_feed_from_its_cursor_give_the_present_figures(ledger):
    earlier = three_days(ledger).head().position
    page = ledger.snapshot(limit=2)
    rows = page.rows
    eventful(ledger)  # The later pages stay at the position of the first.
    while page.next_page:
        page = ledger.snapshot(limit=2, page=page.next_page)
        rows += page.rows
    assert rows == ledger.snapshot(known_at=earlier).rows
    present = as_copy(ledger.snapshot().rows)
    assert applied(paged(ledger, 5, page.cursor), as_copy(rows)) == present == applied(paged(ledger, 1000))
    assert [present["levels", "T", row.date]["gross"] for row in ledger.levels("T")] == [
        row.level for row in ledger.levels("T")
    ]


def test_a_new_year_is_no_change_to_holdings_shares_or_segments(lite):
    closes = prices(NEW_YEAR, AAA=[100] * 4)
    load(lite, securities("AAA"), closes, index(base_date=NEW_YEAR[0]), composition(day=NEW_YEAR[0], AAA=10))
    lite.close(NEW_YEAR[1])
    cursor = lite.feed("now").cursor
    lite.close()
    assert {each.topic for each in lite.feed(cursor).changes} == {"levels"}
    # A split on that very day turns the carried row into a real one, and its cancellation turns it back.
    lite.apply_split("AAA", NEW_YEAR[2], 2, 1, id="S")
    lite.cancel_action("S", reason="It was called off")
    doubled = {"shares": 20, "uncapped_shares": 20}
    changes = lite.feed(cursor, topic="compositions").changes
    assert [(each.before, each.after) for each in changes] == [(None, doubled), (doubled, None)]


def test_filters_narrow_the_topics_that_they_apply_to(ledger):
    whole = paged(eventful(ledger), 1000, topic=TOPICS)
    figures = [each for each in whole if each.topic in FIGURES]
    assert paged(ledger, 3, index="u") == [each for each in figures if each.key.get("index") == "U"]
    assert paged(ledger, 3, security="BBB") == [each for each in figures if each.ticker == "BBB"]
    assert {
        (each.topic, each.key.get("index")) for each in paged(ledger, 9, topic="levels,factors", index="T")
    } == {
        ("levels", "T"),
        ("factors", None),
    }


def test_an_adjusted_series_gets_a_row_from_the_ex_date_and_restates_nothing(lite):
    load(three_days(lite), SERIES, prices([DAYS[3]], AAA=[80]))
    cursor = lite.feed("now").cursor
    lite.apply_split("AAA", DAYS[3], 5, 4)
    lite.close()
    (change,) = lite.feed(cursor, topic="series").changes
    assert (str(change.key["date"]), change.before, change.restated) == (DAYS[3], None, False)
    assert (change.after["strike"], change.after["contract_size"]) == (80, 125)  # 100 * 4 / 5, 100 * 5 / 4


def test_intraday_levels_are_a_topic(lite):
    three_days(lite).record_tape(upload(TAPE))
    found = [(each.key["time"], each.after["gross"]) for each in paged(lite, 1, topic="intraday", index="T")]
    # 1000 * (10 * 130 + 1000) / 2000, and then with AAA at 140
    assert found[-2:] == [("09:00:15", Decimal(1150)), ("09:00:30", Decimal(1200))]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"cursor": "yesterday"}, "is not a cursor"),
        ({"cursor": "1.levels.WzFd"}, "is not a cursor"),  # [1] is no key of a level
        ({"cursor": "1.nothing.WzFd"}, "is not a cursor"),
        ({"cursor": 10**6}, "is not from this ledger"),
        ({"topic": "level"}, 'topic "level" is not one of'),
        ({"topic": "levels", "security": "AAA"}, "levels cannot be filtered by security"),
        ({"index": "X"}, 'no index "X"'),
        ({"limit": 0}, "must be from 1"),
    ],
)
def test_a_faulty_request_is_refused_and_never_answered_with_an_empty_feed(only_read, given, said):
    with pytest.raises((Refusal, NotFound), match=said):
        only_read.feed(**given)


def test_a_cursor_from_another_history_is_refused(lite, new_db):
    with (
        Ledger(new_db("sqlite"), actor="tester") as other,
        pytest.raises(Refusal, match="not from this ledger"),
    ):
        three_days(lite).feed(three_days(other).feed().cursor)


def test_a_subscription_wakes_for_a_write_on_another_connection(ledger, db):
    changes = three_days(ledger).subscribe("now", topic="levels", timeout=60)
    with Ledger(db, actor="other") as other:
        writer = threading.Timer(0.1, correct_price, [other, DAYS[2], "AAA", 130])
        writer.start()
        change = next(changes)
        writer.join()
    changes.close()
    assert (change.after["gross"], change.actor) == (1150, "other")  # 1000 * (1300 + 1000) / 2000


def test_follow_prints_lines_of_json_and_resumes_from_a_cursor(cli, lite):
    three_days(lite)
    first, *rest = cli("follow --topic levels --timeout 0", lite.location).out.splitlines()
    assert json.loads(first)["after"]["gross"] == "1000"
    resumed = cli(f"follow --topic levels --timeout 0 --cursor {json.loads(first)['cursor']}", lite.location)
    assert (resumed.status, resumed.out.splitlines(), len(rest)) == (0, rest, 2)

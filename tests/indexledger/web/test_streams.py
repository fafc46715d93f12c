"""The feed as server-sent events, from real servers."""

import sqlite3
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import date
from random import Random

import httpx

from domain.values import Calendar
from indexledger import Ledger
from indexledger.web import feed, hub
from tests.serving import (
    bearer,
    changes_to_head,
    correct_price,
    eventually,
    messages,
    process,
    server_process,
    server_thread,
    three_days,
)
from tests.tiny import DAYS, composition, index, load, prices, securities


@contextmanager
def subscribed(address, query="", headers=None):
    headers = {"Accept": "text/event-stream", **(headers or {})}
    with httpx.stream(
        "GET", f"{address}/api/feed?{query}", headers=headers, timeout=60, trust_env=False
    ) as answer:
        assert answer.status_code == 200
        yield messages(answer.iter_lines())


def test_a_subscriber_killed_at_random_through_corrections_and_a_restart_ends_with_the_ledgers_levels(
    ledger, db, tmp_path
):
    random, path = Random(7), tmp_path / "copy.db"
    days = [str(day) for day in Calendar().days(date(2019, 5, 13), date(2019, 9, 30))]
    closes = prices(days, **{ticker: [random.randint(95, 105) for _ in days] for ticker in ("AAA", "BBB")})
    load(ledger, securities("AAA", "BBB"), closes, index(), composition(AAA=10, BBB=20))

    def copied(query):
        with closing(sqlite3.connect(path)) as copy, suppress(sqlite3.OperationalError):
            return copy.execute(query).fetchall()

    def progress():
        return (copied("SELECT cursor FROM progress") or [("0",)])[0][0]

    def subscriber():
        return process("-S", "docs/examples/copy_levels.py", address, path, stderr=subprocess.PIPE)

    def write_and_kill(round):
        ledger.close(days[12 * round + 11])
        ledger.announce_dividend("BBB", days[round + 1], 1)  # It restates every later level.
        reached = progress()
        with subscriber() as running:
            while progress() == reached:
                assert running.poll() is None
            if random.random() < 0.5:
                correct_price(ledger, random.choice(days[: 12 * round + 11]), "AAA", 106 + round)
            assert running.poll() is None  # It exits at a gap or a repeat.

    def catch_up(running):
        eventually(lambda: progress() == ledger.feed("now").cursor or running.poll())
        assert running.poll() is None

    with ExitStack() as outliving:
        with server_process("serve", "--db", db, "--port", 0) as address:
            for round in range(4):
                write_and_kill(round)
            survivor = outliving.enter_context(subscriber())
            correct_price(ledger, days[3], "AAA", 90)
        ledger.rebuild()
        correct_price(ledger, days[3], "AAA", 91)
        with server_process("serve", "--db", db, "--port", address.rpartition(":")[2]):
            catch_up(survivor)
            outliving.close()
            for round in range(4, 8):
                write_and_kill(round)
            with subscriber() as last:
                catch_up(last)
    assert copied("SELECT date, gross FROM levels ORDER BY date") == [
        (str(row.date), str(row.level)) for row in ledger.levels("T")
    ]


def test_two_servers_on_one_postgresql_give_the_same_feed_and_take_each_others_cursors(new_db):
    db = new_db("postgresql")
    with ExitStack() as stack:
        writer, *others = (stack.enter_context(Ledger(db, actor="tester")) for _ in range(3))
        three_days(writer)
        addresses = [stack.enter_context(server_thread(each))[1] for each in others]
        streams = [stack.enter_context(subscribed(address)) for address in addresses]
        seen = [changes_to_head(stream, 1) for stream in streams]
        head = correct_price(writer, DAYS[1], "AAA", 112).position
        one, other = (
            before + changes_to_head(each, head) for before, each in zip(seen, streams, strict=True)
        )
        assert one == other == httpx.get(f"{addresses[0]}/api/feed", trust_env=False).json()["changes"]
        assert (one[-1]["before"]["gross"], one[-1]["after"]["gross"]) == ("1050", "1060")
        with subscribed(addresses[1], "cursor=now", {"Last-Event-ID": one[4]["cursor"]}) as resumed:
            assert changes_to_head(resumed, head) == one[5:]


def test_subscribers_at_the_head_share_one_read_and_each_gets_only_its_own(lite, monkeypatch):
    head, reads, read = three_days(lite).head().position, [], lite._feed
    monkeypatch.setattr(lite, "_feed", lambda *given: reads.append(given) or read(*given))
    with server_thread(lite) as (_, address), ExitStack() as stack:
        queries = ["topic=levels", "topic=factors", "security=BBB", "index=T"]
        streams = [stack.enter_context(subscribed(address, f"cursor=now&{query}")) for query in queries]
        assert [changes_to_head(stream, head) for stream in streams] == [[]] * 4
        reads.clear()
        head = lite.announce_dividend("AAA", DAYS[2], 5).position
        topics = [[change["topic"] for change in changes_to_head(stream, head)] for stream in streams]
    assert (topics, len(reads)) == ([["levels"], ["factors"], [], ["levels"]], 1)


def test_a_stalled_subscriber_holds_up_nobody_and_is_dropped(lite, monkeypatch):
    three_days(lite)
    # Messages of 2 MB fill the sockets' buffers, as a long backlog would.
    message = hub._message
    padding = b":" + b" " * 2_000_000 + b"\n"
    monkeypatch.setattr(
        hub, "_message", lambda event, *rest: padding * (event == "change") + message(event, *rest)
    )
    with server_thread(lite) as (app, address), subscribed(address, "topic=events,levels,shares"):
        with subscribed(address, "cursor=now&topic=levels") as lively:
            for last, level in ((112, "1060"), (114, "1070")):
                head = correct_price(lite, DAYS[1], "AAA", last).position
                assert [change["after"]["gross"] for change in changes_to_head(lively, head)] == [level]
            assert (lite.rebuild(), app.state.hub.subscribers) == (head, 2)
        eventually(lambda: app.state.hub.subscribers == 1)
        monkeypatch.setattr(feed, "STALL_SECONDS", 0.1)
        monkeypatch.setattr(hub, "BATCH", 1)
        with subscribed(address, "topic=events"):
            eventually(lambda: app.state.hub.subscribers == 1)


def test_streams_are_limited_in_number_and_end_when_their_token_is_revoked(lite, monkeypatch):
    monkeypatch.setenv("INDEXLEDGER_MOST_SUBSCRIBERS", "1")
    monkeypatch.setattr(feed, "RECHECK_SECONDS", 0)
    monkeypatch.setattr(hub, "HEARTBEAT_SECONDS", 0.05)
    token = three_days(lite).create_token("downstream")
    with server_thread(lite, open_reads=False) as (app, address):
        with subscribed(address, "cursor=now", bearer(token)) as stream:
            assert next(stream)[0] == "head"
            headers = {"Accept": "text/event-stream", **bearer(token)}
            refused = httpx.get(f"{address}/api/feed", headers=headers, trust_env=False)
            assert (refused.status_code, refused.headers["retry-after"]) == (429, "5")
            lite.revoke_token(token)
            assert list(stream) == []
        eventually(lambda: app.state.hub.subscribers == 0)


def test_a_stream_goes_on_after_postgresql_has_dropped_every_connection(new_db):
    with (
        Ledger(new_db("postgresql"), actor="tester") as ledger,
        server_thread(three_days(ledger)) as (_, address),
    ):
        with subscribed(address, "cursor=now") as stream:
            changes_to_head(stream, correct_price(ledger, DAYS[1], "AAA", 112).position)
            with ledger._database.apart() as connection:
                connection.exec_driver_sql(
                    "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
                    "WHERE datname = current_database() AND pid <> pg_backend_pid()"
                )
            (change,) = changes_to_head(stream, correct_price(ledger, DAYS[1], "AAA", 114).position)
        assert change["after"]["gross"] == "1070"

import threading

import pytest

from indexledger import Ledger, LedgerError, Refusal
from indexledger.api import relaying
from infrastructure.relay import running
from infrastructure.relay.addresses import target_at
from infrastructure.relay.messages import Message, Start, Undelivered
from infrastructure.settings import Settings
from tests.relaying import SECRET, Broker, copy_from, figures_of, ids_of, receiver, refusing_port
from tests.serving import correct_price, three_days
from tests.tiny import DAYS


@pytest.fixture(autouse=True)
def pauses(monkeypatch, tmp_path):
    """Those that the relay would have made."""
    monkeypatch.setenv("INDEXLEDGER_WEBHOOK_SECRET", SECRET)
    monkeypatch.chdir(tmp_path)
    made, pause = [], running.pause
    monkeypatch.setattr(running, "pause", lambda *given: made.append(pause(*given)) or 0)
    return made


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path / "nats") as started:
        yield started


def test_jetstream_gets_each_change_once_and_a_second_run_goes_on(ledger, broker, monkeypatch):
    monkeypatch.setattr(relaying, "PAGE", 4)
    assert three_days(ledger).relay(broker.address, timeout=0).sent == len(ids_of(ledger))
    correct_price(ledger, DAYS[1], "AAA", 112)
    ledger.relay(broker.address, timeout=0)
    assert ledger.relay(broker.address, timeout=0).sent == 0
    events = broker.events()
    assert [event["id"] for event in events] == ids_of(ledger)
    assert copy_from(events) == figures_of(ledger)
    last = {event["data"]["position"]: event["id"] for event in events}
    assert [event["id"] for event in events if event["endofcommand"]] == list(last.values())
    (event,) = (each for each in events if each["type"] == "indexledger.levels" and each["data"]["restated"])
    assert (event["specversion"], event["subject"]) == ("1.0", f"T/{DAYS[1]}")
    assert event["data"]["after"]["gross"] == "1060"  # (10 x 112 + 20 x 50) / 2


def test_a_stream_refuses_a_relay_that_is_behind_it(lite, broker):
    stale = target_at(broker.address, None, None, Settings())
    stale.resume(Start("0", False, "topics=all"))
    three_days(lite).relay(broker.address, timeout=0)
    with pytest.raises(Undelivered, match="wrong last sequence"):
        stale.send([Message("late", "levels", "1", b"{}")])
    stale.close()
    assert [event["id"] for event in broker.events()] == ids_of(lite)


def test_now_is_settled_once_so_that_a_restart_skips_nothing(lite, broker):
    three_days(lite)
    with receiver() as hook:
        for _ in range(2):
            for address in (broker.address, hook.address):
                lite.relay(address, cursor="now", topic="levels", timeout=0)
            correct_price(lite, DAYS[2], "AAA", 122)
    assert [event["subject"] for event in hook.events] == [f"T/{DAYS[2]}"]
    assert broker.events() == hook.events


def test_a_stream_is_not_continued_with_other_topics_another_ledger_or_no_last_message(lite, new_db, broker):
    done = three_days(lite).relay(broker.address, timeout=0)
    with pytest.raises(Refusal, match="would have gaps"):
        lite.relay(broker.address, topic="levels", timeout=0)
    with Ledger(new_db("sqlite", created=True), actor="another") as other:
        three_days(other)
        with pytest.raises(Refusal, match="is not from this ledger"):
            other.relay(broker.address, timeout=0)
    broker.ask(lambda streams: streams.purge_stream("INDEXLEDGER"))
    with pytest.raises(Refusal, match="no longer has its last message"):
        lite.relay(broker.address, timeout=0)
    correct_price(lite, DAYS[2], "AAA", 122)
    lite.relay(broker.address, cursor=done.cursor, timeout=0)
    assert {event["data"]["reason"] for event in broker.events()} == {"A typing error"}


def test_a_webhook_gets_a_change_again_under_its_id_with_growing_pauses(ledger, pauses):
    answers = iter([204, 500, None, (302, {"Location": "/elsewhere"}), (429, {"Retry-After": "30"})])
    with receiver(lambda event: next(answers, 200)) as hook:
        three_days(ledger).relay(hook.address, timeout=0)
    first, second, *rest = ids_of(ledger)
    assert [event["id"] for event in hook.events] == [first, *[second] * 5, *rest]
    assert 0.05 <= pauses[0] <= 0.1 <= pauses[1] <= 0.2 <= pauses[2] <= 0.4 < pauses[3] == 30
    assert copy_from(hook.events) == figures_of(ledger)


def test_a_webhook_that_hangs_is_timed_out_and_one_that_is_gone_stops_the_relay(lite, monkeypatch):
    monkeypatch.setenv("INDEXLEDGER_RELAY_TIMEOUT", "0.05")
    released = threading.Event()
    with receiver(lambda event: released.wait() and 410) as hook:
        with Ledger(three_days(lite).location) as hasty, pytest.raises(LedgerError, match="no answer within"):
            hasty.relay(hook.address, attempts=2)
        released.set()
        with pytest.raises(Refusal, match="410 Gone"):
            lite.relay(hook.address)
    assert {event["id"] for event in hook.events} == {ids_of(lite)[0]}


def test_a_state_file_serves_one_relay_and_one_address_and_no_other_file_is_overwritten(lite, tmp_path):
    with receiver() as hook:
        three_days(lite).relay(hook.address, timeout=0)
        with pytest.raises(Refusal, match="for another address"):
            lite.relay(f"{hook.address}/2", timeout=0)
        running_one = target_at(hook.address, None, None, Settings(webhook_secret=SECRET))
        with pytest.raises(Refusal, match="Another relay is using"):
            lite.relay(hook.address, timeout=0)
        running_one.close()
        (tmp_path / "notes.txt").write_text("mine")
        with pytest.raises(Refusal, match="not a relay's state file"):
            lite.relay(hook.address, state="notes.txt", timeout=0)
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_the_command_line_names_the_cause_and_never_a_password(cli, lite, monkeypatch):
    db = three_days(lite).location
    with refusing_port() as port:
        ran = cli(f"relay nats://me:hunter2@127.0.0.1:{port} --attempts 1", db)
        assert (ran.status, "hunter2" in ran.err) == (1, False)
        assert f"gives up on nats://127.0.0.1:{port}" in ran.err
        assert "must be a NATS server" in cli(f"relay 127.0.0.1:{port}", db).err
    assert "set INDEXLEDGER_RELAY_TO" in cli("relay", db).err
    with receiver() as hook:
        monkeypatch.setenv("INDEXLEDGER_RELAY_TO", hook.address)
        assert ": 3. It has everything" in cli("relay --topic levels --timeout 0", db).err
        monkeypatch.setenv("INDEXLEDGER_WEBHOOK_SECRET", "short")
        assert "needs INDEXLEDGER_WEBHOOK_SECRET" in cli("relay", db).err

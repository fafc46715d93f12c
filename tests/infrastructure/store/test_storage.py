"""What the databases themselves must guarantee, and what a user is told when one fails."""

import json
import socket
import sqlite3
from datetime import UTC, datetime
from pathlib import Path

import pytest
import sqlalchemy as sa

from indexledger import Ledger, MissingLedger, Refusal, StorageError
from infrastructure.store.database import Database
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities

MARKET = (securities("AAA"), index(), composition(AAA=10), prices(AAA=[100, 110, 121]))


def sql(db, *statements):
    database = Database(db, 5)
    try:
        with database.writing() as connection:
            results = [connection.execute(sa.text(statement)) for statement in statements]
            rows = results[-1].all() if results[-1].returns_rows else None
            connection.commit()
            return rows
    finally:
        database.close()


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE events SET topic = 'Other' WHERE id = 1",
        "DELETE FROM events WHERE id = 1",
        "UPDATE event_hashes SET hash = ''",
        "DELETE FROM event_hashes",
    ],
)
def test_the_database_itself_refuses_to_change_the_log(ledger, db, statement):
    load(ledger, *MARKET)
    with pytest.raises(StorageError, match="append-only"):
        sql(db, statement)


def test_nor_can_the_log_be_replaced_or_truncated(ledger, db):
    load(ledger, *MARKET)
    other_way = "TRUNCATE events" if "://" in db else "REPLACE INTO events SELECT * FROM events WHERE id = 1"
    with pytest.raises(StorageError, match="append-only"):
        sql(db, other_way)


def test_a_stored_event_is_json_that_says_who_why_when_and_from_which_row(ledger, db):
    started = datetime.now(UTC)
    load(
        ledger, securities("AAA"), action("D1", DAYS[1], "AAA", "dividend", amount="1.50"), reason="notice 7"
    )
    ((topic, state),) = sql(db, "SELECT topic, state FROM events WHERE id = 2")
    stored = json.loads(bytes(state))
    assert (topic, stored["schema"], stored["effective_on"]) == ("DividendAnnounced", 1, DAYS[1])
    assert stored["data"]["action"]["terms"] == {"type": "dividend", "amount": "1.50"}
    assert (stored["command"]["actor"], stored["command"]["reason"]) == ("tester", "notice 7")
    assert started <= datetime.fromisoformat(stored["command"]["recorded_at"]) <= datetime.now(UTC)
    assert (stored["source"]["file"], stored["source"]["row"]) == ("file2.csv", 2)


def test_a_query_on_a_missing_ledger_is_an_error_and_creates_nothing(db):
    ledger = Ledger(db)
    with pytest.raises(MissingLedger, match="There is no ledger"):
        ledger.head()
    assert not ledger.exists()
    assert not Path(db).exists()


def test_a_first_write_that_is_refused_or_only_tried_leaves_no_ledger(db):
    ledger = Ledger(db, actor="tester")
    assert load(ledger, *MARKET, dry_run=True).events["PricesRecorded"] == 3
    assert not Path(db).exists()
    with pytest.raises(Refusal, match="ZZZ"):
        load(ledger, *MARKET, prices(ZZZ=[1]))
    assert not ledger.exists()
    assert load(ledger, *MARKET).position == 6


def test_a_refusal_after_many_events_records_none_and_leaves_no_gap(ledger):
    load(ledger, *MARKET)
    head = ledger.head()
    with pytest.raises(Refusal):
        load(ledger, securities(*(f"S{n}" for n in range(300))), prices(ZZZ=[1]))
    assert ledger.head() == head
    assert load(ledger, securities("BBB")).position == head.position + 1


def test_a_repeat_under_an_idempotency_key_records_nothing(ledger):
    load(ledger, *MARKET)
    first = ledger.announce_dividend("AAA", DAYS[1], 1, id="D1", idempotency_key="k1")
    ledger.cancel_action("D1", reason="withdrawn", idempotency_key="k2")
    head = ledger.head()
    ledger.rebuild()
    again = ledger.announce_dividend("AAA", DAYS[1], 1, id="D1", idempotency_key="k1")
    assert (again.repeated, again.position, again.events) == (True, first.position, first.events)
    assert ledger.cancel_action("D1", reason="withdrawn", idempotency_key="k2").repeated
    with pytest.raises(Refusal, match="was used for another command"):
        ledger.announce_dividend("AAA", DAYS[1], 2, id="D2", idempotency_key="k1")
    assert ledger.head() == head


def test_a_close_in_batches_uses_its_key_only_when_it_is_done(lite, monkeypatch):
    monkeypatch.setattr("indexledger.api.closing.DAYS_IN_A_BATCH", 2)
    load(lite, *MARKET)
    with pytest.raises(Refusal, match=DAYS[3]):
        lite.close(DAYS[4], idempotency_key="k")
    assert levels(lite) == [1000, 1100, 1210]
    load(lite, prices(DAYS[3:], AAA=[121, 121]))
    assert not lite.close(DAYS[4], idempotency_key="k").repeated
    assert lite.close(DAYS[4], idempotency_key="k").repeated
    assert len(levels(lite)) == 5


def test_known_at_never_shows_half_a_command(ledger):
    first = load(ledger, *MARKET).position
    closed = ledger.close().position
    assert levels(ledger, known_at=closed - 1) == []
    assert ledger.head(known_at=closed - 1).position == first
    with pytest.raises(Refusal, match="Nothing was known"):
        ledger.head(known_at=first - 1)
    with pytest.raises(Refusal, match="beyond"):
        ledger.head(known_at=closed + 1)


def test_known_at_takes_a_time_in_any_zone(ledger):
    first = load(ledger, *MARKET).position
    between = datetime.now(UTC)
    closed = ledger.close().position
    assert ledger.head(known_at=between).position == first
    assert (
        ledger.head(known_at=between.astimezone(datetime.strptime("+0530", "%z").tzinfo).isoformat()).position
        == first
    )
    assert ledger.head(known_at="2099-01-01").position == closed
    with pytest.raises(Refusal, match="neither a position nor"):
        ledger.head(known_at="yesterday")


@pytest.mark.parametrize("column", ["format", "projections"])
def test_a_ledger_from_a_newer_release_is_neither_read_nor_written(ledger, db, column):
    load(ledger, *MARKET)
    sql(db, f"UPDATE ledger_format SET {column} = {column} + 1")
    for use in (ledger.head, ledger.rebuild, lambda: load(ledger, securities("BBB"))):
        with pytest.raises(StorageError, match="newer release"):
            use()


def test_older_projections_are_rebuilt_when_the_ledger_opens(ledger, db):
    load(ledger, *MARKET)
    ledger.close()
    sql(db, "UPDATE ledger_format SET projections = 0", "DELETE FROM index_levels")
    assert levels(ledger) == [1000, 1100, 1210]


def test_rebuild_makes_a_dropped_projection_anew(ledger, db):
    load(ledger, *MARKET)
    ledger.close()
    sql(db, f"DROP TABLE index_levels {'CASCADE' if '://' in db else ''}")
    with pytest.raises(StorageError, match="rebuild"):
        levels(ledger)
    ledger.rebuild()
    assert levels(ledger) == [1000, 1100, 1210]
    assert sql(db, "SELECT count(DISTINCT date) FROM v_levels") == [(3,)]


@pytest.mark.parametrize("line", ["head", "list-security AAA --name A --listed-on 2010-01-04 --shares 1"])
def test_a_file_that_is_not_a_ledger_is_named_and_left_alone(cli, tmp_path, line):
    (tmp_path / "prices.csv").write_text("date,security,last\n" * 100)
    other = sqlite3.connect(tmp_path / "other.db")
    other.execute("CREATE TABLE invoices (id)")
    other.close()
    for name in ("prices.csv", "other.db"):
        before = (tmp_path / name).read_bytes()
        ran = cli(line, name)
        assert (ran.status, f"{name} is not a ledger" in ran.err) == (1, True)
        assert (tmp_path / name).read_bytes() == before


def test_an_unreachable_database_gets_a_plain_message_without_the_password(cli):
    with socket.socket() as held:  # Bound but not listening, so the port is ours and refuses.
        held.bind(("127.0.0.1", 0))
        ran = cli("head", f"postgresql://operator:s3cret@127.0.0.1:{held.getsockname()[1]}/ledger")
    assert (ran.status, "cannot be reached" in ran.err, "s3cret" in ran.err) == (1, True, False)


def test_a_write_waits_for_the_lock_and_says_when_it_gives_up(ledger, db, monkeypatch):
    load(ledger, *MARKET)
    monkeypatch.setenv("INDEXLEDGER_LOCK_TIMEOUT", "0.05")
    holder = Database(db, 5)
    with holder.writing(), Ledger(db) as other:
        assert other.head().position == 6
        with pytest.raises(StorageError, match="Another command"):
            load(other, securities("BBB"))
    holder.close()


def test_logs_go_to_standard_error_as_json(cli, monkeypatch):
    monkeypatch.setenv("INDEXLEDGER_LOG_LEVEL", "info")
    monkeypatch.setenv("INDEXLEDGER_LOG_FORMAT", "json")
    ran = cli("list-security AAA --name A --listed-on 2010-01-04 --shares 1")
    logged = json.loads(ran.err.splitlines()[0])
    assert (logged["event"], logged["command"], logged["position"], ran.out) == (
        "command done",
        "list-security",
        1,
        "",
    )

"""Forks, time-outs, long keys, outages and proxies."""

import multiprocessing
import random

import httpx
import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from indexledger import Ledger, StorageError
from indexledger.web.app import create_app
from tests.deployment.parts import changed, sql
from tests.serving import server_thread, three_days
from tests.tiny import DAYS, levels, load, securities


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_children_of_a_fork_use_the_ledger_on_connections_of_their_own(ledger):
    def connection():
        with ledger._reading() as opened:
            return opened.connection.dbapi_connection

    def work(n):
        assert connection() is not parents
        for _ in range(20):
            assert levels(ledger) == [1000, 1050, 1100]
        ledger.announce_dividend("AAA", DAYS[3 + n], 1)

    before, parents = three_days(ledger).head().position, connection()
    children = [multiprocessing.get_context("fork").Process(target=work, args=[n]) for n in range(3)]
    for child in children:
        child.start()
    for child in children:
        child.join(120)
        child.kill()
    assert [child.exitcode for child in children] == [0, 0, 0]
    assert ledger.verify().position == before + 3


def test_a_statement_time_out_is_named_as_one(new_db):
    db = new_db("postgresql", created=True)
    with Ledger(db) as holder, Ledger(changed(db, options="-c statement_timeout=200")) as impatient:
        for table, use in (("ledger_format", impatient.head), ("commands", impatient.head)):
            with holder._database.writing() as connection:
                connection.exec_driver_sql(f"LOCK TABLE {table}")
                with pytest.raises(StorageError, match="raise its statement_timeout"):
                    use()
        with holder._database.writing(), pytest.raises(StorageError, match="raise its statement_timeout"):
            load(impatient, securities("AAA"))


def test_the_longest_idempotency_key_moves_to_postgresql_and_still_holds(lite, new_db, tmp_path):
    key = "".join(map(chr, random.Random(1).choices(range(0x4E00, 0x9FFF), k=2000)))  # 6,000 bytes
    first = three_days(lite).announce_dividend("AAA", DAYS[3], 1, id="D1", idempotency_key=key)
    lite.export(tmp_path / "out")
    with Ledger(new_db("postgresql", created=True), actor="tester") as copy:
        copy.restore(tmp_path / "out")
        again = copy.announce_dividend("AAA", DAYS[3], 1, id="D1", idempotency_key=key)
        assert (again.repeated, again.position) == (True, first.position)
        assert not copy.announce_dividend("BBB", DAYS[3], 1, id=key, idempotency_key=key[:-1] + "x").repeated
        copy.verify()


def test_a_stream_with_no_token_ends_in_an_outage_and_sends_no_more_heartbeats(postgres, new_db, monkeypatch):
    monkeypatch.setattr("indexledger.web.hub.HEARTBEAT_SECONDS", 0.05)
    name = sa.make_url(db := new_db("postgresql", created=True)).database
    asked = {"headers": {"Accept": "text/event-stream"}, "trust_env": False, "timeout": 60}
    with (
        Ledger(db) as ledger,
        server_thread(ledger) as (_, address),
        httpx.stream("GET", f"{address}/api/feed?cursor=now", **asked) as answer,
    ):
        lines = answer.iter_lines()
        assert ": alive" in lines
        sql(
            postgres.url(),
            f"ALTER DATABASE {name} ALLOW_CONNECTIONS false",
            f"SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity WHERE datname = '{name}'",
        )
        # Some may have been on their way. Without an end, this would count to its bound.
        assert len([line for line, _ in zip(lines, range(400), strict=False)]) < 400


@pytest.mark.parametrize(
    ("headers", "is_secure"),
    [
        ({}, False),
        ({"X-Forwarded-Proto": "https"}, True),
        ({"Forwarded": 'for=192.0.2.1;proto="https"'}, True),
        ({"Origin": "https://indices.example"}, True),
    ],
)
def test_the_cookie_is_secure_behind_a_tls_proxy_at_any_address(lite, headers, is_secure):
    client = TestClient(create_app(lite), "http://indices.example", follow_redirects=False)
    form, headers = {"token": lite.create_token("fund")}, headers | {"Sec-Fetch-Site": "same-origin"}
    assert (
        "Secure" in client.post("/sign-in", data=form, headers=headers).headers["Set-Cookie"]
    ) == is_secure

from datetime import UTC, datetime

import pytest
from fastapi.testclient import TestClient

from indexledger import Ledger, Refusal, StorageError
from indexledger.web.app import create_app
from tests.deployment.parts import replica, sql
from tests.serving import correct_price, eventually, three_days
from tests.tiny import DAYS, levels, load, securities


def test_a_replica_that_lags_says_to_try_again_and_then_answers(postgres, new_db, monkeypatch):
    monkeypatch.setattr("infrastructure.store.postgresql.REPLICA_SECONDS", 0.1)
    with (
        Ledger(db := new_db("postgresql", created=True), actor="tester") as primary,
        replica(postgres, three_days(primary) and db) as standby,
        Ledger(standby, actor="tester") as copy,
    ):
        eventually(lambda: sql(standby, "SELECT status FROM pg_stat_wal_receiver") == [("streaming",)])
        sql(standby, "SELECT pg_wal_replay_pause()")
        eventually(lambda: sql(standby, "SELECT pg_get_wal_replay_pause_state()") == [("paused",)])
        position = correct_price(primary, DAYS[1], "AAA", 112).position
        cursor, then, ((sent,),) = (
            primary.feed("now").cursor,
            datetime.now(UTC),
            sql(db, "SELECT pg_current_wal_flush_lsn()"),
        )
        eventually(lambda: sql(standby, f"SELECT pg_last_wal_receive_lsn() >= '{sent}'") == [(True,)])
        for ask in (
            lambda: copy.feed(cursor),
            lambda: copy.subscribe(cursor),
            lambda: copy.snapshot(page=cursor),
            lambda: copy.head(known_at=position),
            lambda: copy.head(known_at=then),
        ):
            with pytest.raises(StorageError, match=r"replica does not have .* yet. Try again"):
                ask()
        client = TestClient(create_app(copy, open_reads=True), "http://127.0.0.1")
        answer = client.get("/api/feed", params={"cursor": cursor})
        assert (answer.status_code, answer.headers["Retry-After"]) == (503, "5")

        sql(standby, "SELECT pg_wal_replay_resume()")
        eventually(lambda: copy.head().position == position)
        monkeypatch.setattr("infrastructure.store.postgresql.REPLICA_SECONDS", 1)
        assert (copy.feed(cursor).changes, levels(copy, known_at=then)) == ([], [1000, 1060, 1100])
        assert copy.verify().position == position
        with pytest.raises(Refusal, match="not from this ledger"):
            copy.feed(f"{position}-00000000")
        with pytest.raises(Refusal, match="not from this ledger"):
            primary.feed(position + 1)
        with pytest.raises(StorageError, match="Send writes to the primary"):
            load(copy, securities("CCC"))

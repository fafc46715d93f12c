"""What was known at a time that has passed never changes."""

from concurrent.futures import ThreadPoolExecutor, wait
from datetime import UTC, datetime, timedelta

import pytest
import sqlalchemy as sa

from indexledger import Ledger
from tests.serving import correct_price
from tests.tiny import DAYS, composition, index, load, prices, securities

MARKET = (securities("AAA"), index(), composition(AAA=10), prices(AAA=[100, 110, 121]))
YEAR = timedelta(days=365)


def test_a_command_is_known_from_its_commit_and_not_from_its_start(ledger, db, new_db, tmp_path):
    load(ledger, *MARKET)
    seen = {}

    def look(*_):
        now = datetime.now(UTC)
        seen[now] = ledger.head(known_at=now)
        assert seen[now] == ledger.head()

    with Ledger(db, actor="tester", progress=look) as slow:
        slow.close()
        correct_price(slow, DAYS[1], "AAA", 112)  # Its one event is recorded before any day is restated.
    look()
    assert len(set(seen.values())) == 3
    ledger.rebuild()
    ledger.export(tmp_path / "out")
    with Ledger(new_db("sqlite", created=True)) as copy:
        copy.restore(tmp_path / "out")
        for each in (ledger, copy):
            assert {then: each.head(known_at=then) for then in seen} == seen
    for event in ledger.events():
        assert ledger.head(known_at=event.recorded_at).position >= event.position


def test_a_reader_waits_for_a_command_that_has_its_time_and_is_not_yet_committed(ledger, db):
    load(ledger, *MARKET)
    asked = []
    with Ledger(db) as reader, ThreadPoolExecutor(1) as thread:

        @sa.event.listens_for(ledger._database.engine, "commit")
        def ask(_):
            asked.append(thread.submit(reader.head, known_at=datetime.now(UTC)))
            wait(asked, 0.3)  # Time enough to answer wrongly.

        assert ledger.close().position == asked[0].result().position


def shift_clock(patch, by):
    class Shifted(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) + by

    for module in ("sqlite", "postgresql"):
        patch.setattr(f"infrastructure.store.{module}.datetime", Shifted)


def test_postgresql_takes_no_time_from_a_clients_clock(new_db, monkeypatch):
    shift_clock(monkeypatch, YEAR)
    with Ledger(new_db("postgresql", created=True), actor="tester") as ledger:
        load(ledger, *MARKET)
        assert ledger.events()[-1].recorded_at <= datetime.now(UTC)


def test_after_a_clock_that_was_ahead_commands_warn_and_the_advice_brings_the_time_back(lite, monkeypatch):
    first = load(lite, *MARKET).position
    with pytest.MonkeyPatch.context() as patch:
        shift_clock(patch, YEAR)
        lite.close()
    (warning,) = load(lite, securities("BBB")).warnings
    assert "INDEXLEDGER_TRUST_CLOCK=true" in warning
    meanwhile = datetime.now(UTC)
    monkeypatch.setenv("INDEXLEDGER_TRUST_CLOCK", "true")
    with Ledger(lite.location, actor="tester") as trusting:
        load(trusting, securities("CCC"))
    last = load(lite, securities("DDD"))
    assert last.warnings == ()
    assert lite.head(known_at=datetime.now(UTC)).position == last.position == lite.verify().position
    assert lite.head(known_at=meanwhile).position == first


def test_a_clock_that_is_set_back_changes_no_earlier_answer(lite, monkeypatch):
    first, then = load(lite, *MARKET).position, lite.events()[-1].recorded_at
    shift_clock(monkeypatch, -YEAR)
    assert "If the clock is wrong" in lite.close().warnings[0]
    assert lite.head(known_at=then).position == first

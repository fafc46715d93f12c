"""Behind PgBouncer in transaction mode, where clients take turns on the same sessions."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from indexledger import Ledger, StorageError
from tests.deployment.parts import changed, pgbouncer, sql
from tests.serving import three_days
from tests.tiny import DAYS, levels, load, securities


@pytest.fixture
def direct(new_db):
    with Ledger(db := new_db("postgresql", created=True), actor="tester") as ledger:
        three_days(ledger).announce_dividend("AAA", DAYS[2], 10)
    return db


def test_two_clients_on_one_session_each_get_the_variant_that_they_ask_for(postgres, direct):
    with pgbouncer(postgres, direct) as db, Ledger(db) as one, Ledger(db) as other:
        for _ in range(12):  # The driver's own default prepares a statement at its sixth use.
            # 1050 * 2200 / (2100 - 10 * 10), and 1000 * 2200 / 2000
            assert (levels(one, variant="gross")[-1], levels(other, variant="price")[-1]) == (1155, 1100)
            assert sql(db, "SELECT name FROM pg_prepared_statements") == []
            load(one, securities("CCC"), dry_run=True)


def test_writes_stay_serial_and_leave_no_lock_or_setting_in_the_session(postgres, direct):
    with pgbouncer(postgres, direct, connections=3) as db:

        def write(n):
            with Ledger(db, actor="tester") as ledger:
                return ledger.announce_dividend("BBB", DAYS[3], 1, id=f"D{n}").position

        with ThreadPoolExecutor(4) as threads:
            positions = sorted(threads.map(write, range(8)))
        assert positions == list(range(positions[0], positions[0] + 8))
        here = "(SELECT oid FROM pg_database WHERE datname = current_database())"
        held = f"locktype = 'advisory' AND database = {here}"
        assert sql(db, f"SELECT count(*), current_setting('lock_timeout') FROM pg_locks WHERE {held}") == [
            (0, "0")
        ]
        with Ledger(db) as ledger:
            assert ledger.verify(known_at="2999-01-01").position == positions[-1]


def test_a_subscriber_listens_only_on_a_session_of_its_own(postgres, direct):
    with Ledger(direct) as ledger, ledger._watcher() as watcher:
        assert watcher._listener
    with pgbouncer(postgres, direct) as db, Ledger(db, actor="tester") as ledger:
        changes = ledger.subscribe("now", topic="events", timeout=60)
        for day in DAYS[3:5]:
            assert ledger.announce_dividend("BBB", day, 1).position == next(changes).position
        assert sql(db, "SELECT pg_listening_channels()") == []
        changes.close()


def test_statement_mode_is_named_as_the_cause(postgres, direct):
    with (
        pgbouncer(postgres, direct, "statement") as db,
        Ledger(db) as ledger,
        pytest.raises(StorageError, match=r"statement (pooling )?mode"),
    ):
        ledger.head()


def test_even_where_statements_are_prepared_in_a_shared_session_none_is_taken_for_another(postgres, direct):
    with pgbouncer(postgres, direct) as db:
        forced = changed(db, prepare_threshold="0")
        with Ledger(forced) as one, Ledger(forced) as other:
            for _ in range(3):
                for ledger, variant, due in ((one, "gross", 1155), (other, "price", 1100)):
                    with suppress(StorageError):  # Each client's rollback removes the other's statements.
                        assert levels(ledger, variant=variant)[-1] == due
            names = [name for (name,) in sql(db, "SELECT name FROM pg_prepared_statements")]
            assert min(map(len, names)) > 20


@pytest.mark.parametrize(("query", "prepares"), [({}, True), ({"prepare_threshold": "None"}, False)])
def test_a_direct_connection_prepares_statements_unless_the_url_says_not_to(direct, query, prepares):
    with Ledger(changed(direct, **query)) as ledger:
        for _ in range(7):
            assert levels(ledger)[-1] == 1155
        with ledger._reading() as connection:
            assert (
                connection.exec_driver_sql("SELECT count(*) > 0 FROM pg_prepared_statements").scalar()
                == prepares
            )
    with pytest.raises(StorageError, match="None or a whole number"):
        Ledger(changed(direct, prepare_threshold="often"))

"""This release upgrades a PostgreSQL ledger under the last release, which is taken from the repository."""

import shutil
import subprocess
import sys

import pytest

from indexledger import Ledger, StorageError
from tests.deployment.parts import changed, sql
from tests.serving import ROOT, eventually
from tests.tiny import DAYS, levels, load, prices

RELEASE = "8eccc01"
OLDER = """
from indexledger import Ledger, LedgerError
from tests.serving import three_days
import sys

ledger = three_days(Ledger(sys.argv[1], actor="tester"))
while True:
    try:
        print([int(row.level) for row in ledger.levels("T")], flush=True)
    except LedgerError as error:
        print(error, flush=True)
    input()
"""
WAITING = (
    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
)


@pytest.fixture
def release(tmp_path):
    archive = shutil.which("git") and subprocess.run(
        ["git", "archive", RELEASE], cwd=ROOT, capture_output=True
    )
    if not archive or archive.returncode:
        pytest.skip(f"the release {RELEASE} cannot be had: this is not a clone with its history")
    subprocess.run(["tar", "-x", "-C", tmp_path], input=archive.stdout, check=True)
    return tmp_path


def test_an_older_reader_is_never_shown_an_empty_ledger_and_the_grants_stay(owned, release):
    as_owner, new_role = owned
    (writer, as_writer), (bi, as_bi), admin = (
        new_role("writer"),
        new_role("bi"),
        changed(as_owner, "postgres"),
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", OLDER, as_owner], cwd=release, **pipes) as older:
        try:
            assert older.stdout.readline() == "[1000, 1050, 1100]\n"
            assert sql(admin, "SELECT * FROM ledger_format") == [(1, 3)]
            sql(
                as_owner,
                f"GRANT SELECT, INSERT, UPDATE ON ALL TABLES IN SCHEMA public TO {writer}",
                "CREATE VIEW highest AS SELECT index_code, max(gross) FROM v_levels GROUP BY 1",
                f"GRANT SELECT ON v_levels, highest TO {bi}",
                f"GRANT SELECT (gross) ON index_levels TO {bi}",
            )
            with Ledger(as_writer) as early, pytest.raises(StorageError, match="Let its owner open it once"):
                early.head()

            def ask_meanwhile(*_):
                if sql(admin, WAITING) == [(0,)]:
                    print(file=older.stdin, flush=True)
                    eventually(lambda: sql(admin, WAITING) == [(1,)])

            with Ledger(admin, progress=ask_meanwhile) as newer:
                assert levels(newer) == [1000, 1050, 1100]
            assert "written by a newer release" in older.stdout.readline()
        finally:
            older.kill()

    assert sql(as_bi, "SELECT * FROM highest") == [("T", 1100)]
    assert sql(as_bi, "SELECT count(gross) FROM index_levels") == [(3,)]
    assert sql(as_bi, "SELECT has_table_privilege('commands', 'SELECT')") == [(False,)]
    with Ledger(as_writer, actor="tester") as ledger, Ledger(as_owner) as owner:
        load(ledger, prices([DAYS[3]], AAA=[130], BBB=[50]))
        ledger.close()
        assert levels(ledger)[-1] == 1150  # 1000 * (1300 + 1000) / 2000
        assert owner.rebuild() == ledger.verify().position

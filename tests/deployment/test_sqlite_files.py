"""A SQLite file that is replaced, copied, or only to be read."""

import multiprocessing
import os
import shutil
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from indexledger import Ledger, LedgerError, StorageError
from tests.serving import process, three_days
from tests.tiny import levels, load, securities

NOBODY = 65534


def tickers(path):
    """Verified, as a program that is started later finds them."""
    with Ledger(path) as ledger:
        ledger.verify()
        return [row.ticker for row in ledger.securities()]


@pytest.fixture
def backup(lite, tmp_path):
    """It has AAA and BBB, and the ledger goes on to many more."""
    with closing(sqlite3.connect(three_days(lite).location)) as connection:
        connection.execute("VACUUM INTO ?", [str(tmp_path / "backup.db")])
    load(lite, securities(*(f"S{n}" for n in range(50))))
    return tmp_path / "backup.db"


@pytest.mark.parametrize("put_back", [os.replace, shutil.copyfile])
def test_a_write_after_the_file_is_replaced_goes_to_the_new_file(lite, backup, tmp_path, put_back):
    assert len(lite.securities()) == 52
    put_back(backup, lite.location)
    assert len(lite.securities()) == 2
    load(lite, securities("NEW"))
    assert tickers(shutil.copy(lite.location, tmp_path / "seen.db")) == ["AAA", "BBB", "NEW"]


def test_a_write_during_which_the_file_is_replaced_is_not_acknowledged(lite, backup):
    with pytest.raises(StorageError, match="replaced or removed during"), lite._writing() as connection:  # noqa: PT012
        connection.exec_driver_sql("DELETE FROM index_levels")
        backup.replace(lite.location)
        connection.commit()
    assert tickers(lite.location) == ["AAA", "BBB"]


def test_the_old_files_write_ahead_log_is_never_laid_over_the_new_one(lite, backup):
    with lite._reading():  # A reader keeps the write in that log.
        load(lite, securities("LATE"))
    backup.replace(lite.location)
    with pytest.raises(StorageError, match="replaced while in use"):
        load(lite, securities("NEW"))


def test_verify_holds_up_no_writer_on_a_copy_that_lost_its_journal_mode(backup, monkeypatch):
    assert backup.read_bytes()[18] == 1  # The header's mark of a rollback journal.
    monkeypatch.setenv("INDEXLEDGER_LOCK_TIMEOUT", "0")
    with Ledger(backup, actor="tester") as writer:
        with Ledger(backup, progress=lambda *_: load(writer, securities("NEW"))) as auditor:
            assert auditor.verify().position < writer.head().position
        assert tickers(backup) == ["AAA", "BBB", "NEW"]


def unprivileged(work):
    """Its result or its error, from a process that file permissions bind."""

    def run(pipe):
        if os.getuid() == 0:
            os.setgid(NOBODY)
            os.setuid(NOBODY)
        try:
            pipe.send(work())
        except LedgerError as error:
            pipe.send(str(error))

    ours, theirs = multiprocessing.Pipe()
    child = multiprocessing.get_context("fork").Process(target=run, args=[theirs])
    child.start()
    theirs.close()
    try:
        assert ours.poll(120)
        return ours.recv()
    finally:
        child.kill()
        child.join()


@pytest.fixture
def shared(lite):
    """A ledger in a folder that anyone can reach."""
    # An unprivileged child may be unable to read Python's own files, so all that it needs is imported here.
    audit(three_days(lite).location)()
    load(lite, securities("NEW"), dry_run=True)
    with tempfile.TemporaryDirectory() as folder:
        yield Path(shutil.copy(lite.location, Path(folder, "ledger.db")))


def audit(path):
    return lambda: (tickers(path), levels(Ledger(path), known_at="2999-01-01"))


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize(("folder", "file"), [(0o555, 0o444), (0o777, 0o444), (0o555, 0o666)])
def test_an_auditor_who_may_only_read_leaves_nothing_in_the_operators_way(shared, folder, file):
    shared.chmod(file)
    shared.parent.chmod(folder)
    assert unprivileged(audit(shared)) == (["AAA", "BBB"], [1000, 1050, 1100])
    assert "can only be read" in unprivileged(lambda: load(Ledger(shared, actor="a"), securities("NEW")))
    assert list(shared.parent.iterdir()) == [shared]
    shared.chmod(0o666)
    shared.parent.chmod(0o777)
    assert "SecurityListed" in unprivileged(
        lambda: list(load(Ledger(shared, actor="a"), securities("NEW")).events)
    )


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("files", [("", "-wal"), ("", "-wal", "-shm")])
def test_an_auditor_sees_the_commands_that_are_still_in_the_write_ahead_log(lite, shared, files):
    with lite._reading():
        load(lite, securities("LATE"))
        for ending in files:
            Path(shutil.copy(f"{lite.location}{ending}", f"{shared}{ending}")).chmod(0o444)
    shared.parent.chmod(0o555)
    assert unprivileged(audit(shared)) == (["AAA", "BBB", "LATE"], [1000, 1050, 1100])


@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
def test_an_auditor_reads_while_another_program_has_the_file_open(shared):
    hold = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1]); "
    hold += "print(*c.execute('SELECT * FROM ledger_format')); input()"
    with process("-uc", hold, shared, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline()
        with Ledger(shared, actor="tester") as writer:
            load(writer, securities("NEW"))
        files = list(shared.parent.iterdir())
        assert len(files) == 3
        for path in files:
            path.chmod(0o444)
        shared.parent.chmod(0o555)
        assert unprivileged(audit(shared)) == (["AAA", "BBB", "NEW"], [1000, 1050, 1100])


def test_a_read_that_takes_no_lock_is_not_believed_if_the_file_changes_under_it(shared, monkeypatch):
    with Ledger(shared, actor="tester") as writer, Ledger(shared) as auditor:
        monkeypatch.setattr(auditor._database._kind._file, "is_read_only", lambda: True)
        with pytest.raises(StorageError, match="written while it was read"), auditor._reading():
            load(writer, securities(*(f"S{n}" for n in range(50))))
        assert auditor.head() == writer.head()

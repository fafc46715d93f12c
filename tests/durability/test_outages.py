"""A database that goes away, and a disk that fills. Each server and disk here is the test's own."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from indexledger import Ledger
from tests.durability.market import DAYS, answers, head_hash, verified_answers
from tests.durability.processes import COMMIT, Moment, command, run, started
from tests.programs import start_postgres


@pytest.fixture(scope="module")
def server():
    """Not the one that other tests share, since this one is stopped."""
    with start_postgres(durable=True) as own:
        yield own


@contextmanager
def stopped(server, mode):
    server.stop(mode)
    try:
        yield
    finally:
        server.start()


def assert_fails_plainly(ended, *words):
    assert (ended.status, ended.out) == (1, "")
    assert len(ended.err.splitlines()) == 1, ended.err
    assert all(word in ended.err for word in words), ended.err


def assert_carries_on(db, lines):
    assert run(db, lines["close"]).status == 0
    assert len(verified_answers(db)[1]) == DAYS


@pytest.mark.parametrize(
    ("mode", "moment"), [("fast", Moment(0, 25)), ("immediate", Moment(0, COMMIT))], ids=["shutdown", "crash"]
)
def test_a_postgresql_restart_in_a_write_gives_a_plain_error_and_does_no_damage(server, lines, mode, moment):
    server.execute(f"CREATE DATABASE {mode}_stop")
    db = server.url(f"{mode}_stop")
    assert run(db, lines["import"]).status == 0
    with Ledger(db) as long_lived, started(command, db, lines["close"], pauses=[moment]) as closing:
        before, acknowledged = answers(long_lived), head_hash(db)
        assert closing.hear() == moment
        with stopped(server, mode):
            assert_fails_plainly(run(db, ["head"]), f"{mode}_stop", "cannot be reached")
        closing.go_on()
        assert_fails_plainly(closing.hear(), f"{mode}_stop", "recorded whole or not at all")
        assert answers(long_lived) == before  # It connects again by itself.
    assert verified_answers(db, acknowledged) == before
    assert_carries_on(db, lines)


@pytest.fixture
def small_disk():
    folder = Path(tempfile.mkdtemp(prefix="indexledger-disk-"))
    try:
        if not shutil.which("mount"):
            pytest.skip("there is no mount command to make a small disk with")
        mount = ["mount", "-t", "tmpfs", "-o", "size=24m,mode=700", "tmpfs", folder]
        if (mounted := subprocess.run(mount, capture_output=True, text=True)).returncode:
            pytest.skip(f"a small disk cannot be mounted here: {mounted.stderr.strip()}")
        try:
            yield folder
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)
    finally:
        folder.rmdir()


@contextmanager
def filled(disk, but):
    ballast = disk / "ballast"
    with ballast.open("wb") as file:
        os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(disk).free - but)
    try:
        yield
    finally:
        ballast.unlink()


@pytest.fixture(params=["sqlite", "postgresql"])
def db_on_small_disk(request, small_disk):
    if request.param == "sqlite":
        yield str(small_disk / "ledger.db")
        return
    server = request.getfixturevalue("server")
    if server.system_user:
        shutil.chown(small_disk, server.system_user)
    server.execute(
        f"CREATE TABLESPACE small LOCATION '{small_disk}'", "CREATE DATABASE small TABLESPACE small"
    )
    yield server.url("small")
    server.execute("DROP DATABASE small WITH (FORCE)", "DROP TABLESPACE small")


def test_a_full_disk_gives_a_plain_error_and_does_no_damage(db_on_small_disk, small_disk, lines):
    db = db_on_small_disk
    assert run(db, lines["import"]).status == 0
    before, acknowledged = verified_answers(db), head_hash(db)
    # With no room at all SQLite fails as it opens its log, and can tell only that the disk gave an error.
    for room, words in ((0, ["disk", "is full"]), (40_000, ["disk", "is full", "Nothing is recorded"])):
        with filled(small_disk, but=room):
            assert_fails_plainly(run(db, lines["close"]), *words)
        assert verified_answers(db, acknowledged) == before
    assert_carries_on(db, lines)


def test_a_sqlite_file_that_may_not_grow_gives_a_plain_error_and_no_damage(new_db, lines):
    """A limit on file sizes needs no privilege, so this runs where no disk can be mounted."""
    db = new_db("sqlite")
    assert_fails_plainly(run(db, lines["import"], largest_file=40_000), db, "disk", "is full")
    assert verified_answers(db) is None
    assert run(db, lines["import"]).status == 0
    before, acknowledged = verified_answers(db), head_hash(db)
    assert_fails_plainly(run(db, lines["close"], largest_file=40_000), db, "disk", "is full")
    assert verified_answers(db, acknowledged) == before
    assert_carries_on(db, lines)

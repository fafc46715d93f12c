"""Ledgers for tests. `db` and `ledger` run a test on both databases; `lite` on SQLite alone."""

import gc
import shlex
import shutil
import uuid
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from indexledger import Ledger
from indexledger.cli import main
from infrastructure.settings import Settings
from tests.programs import start_postgres
from tests.tiny import csv_rows

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """What is imported by now stays to the end, and going through it would take a twentieth of the run."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in Settings.__struct_fields__:
        monkeypatch.delenv(f"INDEXLEDGER_{name.upper()}", raising=False)


@pytest.fixture(scope="session")
def postgres():
    with start_postgres() as server:
        yield server


def _create_database(server, name, template="template1"):
    server.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
    return server.url(name)


@pytest.fixture(scope="session")
def empty_sqlite(tmp_path_factory):
    """Copying an empty ledger is several times quicker than making its tables."""
    with Ledger(tmp_path_factory.mktemp("empty") / "ledger.db", actor="tester") as ledger:
        ledger.create()
    return ledger.location


@pytest.fixture(scope="session")
def empty_postgresql(postgres):
    with Ledger(_create_database(postgres, "empty"), actor="tester") as ledger:
        ledger.create()
    return "empty"


@pytest.fixture
def new_db(request, tmp_path):
    """Makes the location of a new database: `new_db("sqlite")` or `new_db("postgresql")`.

    It has nothing in it or, with `created`, an empty ledger.
    """

    def make(kind, created=False):
        name = f"ledger_{uuid.uuid4().hex[:12]}"
        empty = [request.getfixturevalue(f"empty_{kind}")] if created else []
        if kind == "postgresql":
            server = request.getfixturevalue("postgres")
            # Files that are gone before they reach the disk cost far less to remove.
            request.addfinalizer(lambda: server.execute(f"DROP DATABASE {name} WITH (FORCE)"))
            return _create_database(server, name, *empty)
        path = str(tmp_path / f"{name}.db")
        return shutil.copy(*empty, path) if created else path

    return make


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, new_db):
    """A test that asks for `ledger` too gets that one's location."""
    return new_db(request.param, created="ledger" in request.fixturenames)


@pytest.fixture
def ledger(db):
    with Ledger(db, actor="tester") as opened:
        yield opened


@pytest.fixture
def lite(new_db):
    with Ledger(new_db("sqlite", created=True), actor="tester") as opened:
        yield opened


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        return csv_rows(self.out)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs a command line in this process, in an empty folder. `db=` names another ledger than ledger.db."""
    monkeypatch.chdir(tmp_path)

    def run(line, db=None):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([*(["--db", db] if db else []), *shlex.split(line)])
        return Ran(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo's ledger, for tests that only read."""
    path = tmp_path_factory.mktemp("demo") / "demo.db"
    with pytest.raises(SystemExit, match="0"):
        main(["demo", "--db", str(path)])
    with Ledger(path, actor="tester") as opened:
        yield opened

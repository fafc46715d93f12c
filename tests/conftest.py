"""Ledgers for tests. `db` and `ledger` run a test on both databases; `lite` on SQLite alone."""

import shlex
import uuid
from dataclasses import dataclass

import psycopg
import pytest
from hypothesis import HealthCheck, settings

from indexledger import Ledger
from indexledger.cli import main
from tests.postgres import start_postgres
from tests.tiny import csv_rows

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in ("DB", "ACTOR", "LOG_LEVEL", "LOG_FORMAT", "LOCK_TIMEOUT"):
        monkeypatch.delenv(f"INDEXLEDGER_{name}", raising=False)


@pytest.fixture(scope="session")
def postgres():
    with start_postgres() as server:
        yield server


@pytest.fixture
def new_db(request, tmp_path):
    """Makes the location of a new, empty database: `new_db("sqlite")` or `new_db("postgresql")`."""

    def make(kind):
        name = f"ledger_{uuid.uuid4().hex[:12]}"
        if kind == "sqlite":
            return str(tmp_path / f"{name}.db")
        server = request.getfixturevalue("postgres")
        with psycopg.connect(server.get_uri(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return server.get_uri(name)

    return make


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, new_db):
    return new_db(request.param)


@pytest.fixture
def ledger(db):
    with Ledger(db, actor="tester") as opened:
        yield opened


@pytest.fixture
def lite(new_db):
    with Ledger(new_db("sqlite"), actor="tester") as opened:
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

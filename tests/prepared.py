"""A quicker `lite`, for folders of many small tests. Making a ledger's tables took a third of their time."""

import shutil

import pytest

from indexledger import Ledger


@pytest.fixture(scope="session")
def empty_ledger(tmp_path_factory):
    path = tmp_path_factory.mktemp("empty") / "ledger.db"
    with Ledger(path, actor="tester") as ledger:
        ledger.create()
    return path


@pytest.fixture
def lite(new_db, empty_ledger):
    with Ledger(shutil.copy(empty_ledger, new_db("sqlite")), actor="tester") as opened:
        yield opened

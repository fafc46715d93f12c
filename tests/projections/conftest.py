import shutil

import pytest

from indexledger import Ledger
from indexledger.demo.market import InventedMarket
from tests.projections.family import FIRST, close_all


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, market = tmp_path_factory.mktemp("market"), InventedMarket(12, 200, FIRST)
    market.write_securities(folder / "securities.csv")
    market.write_prices(folder / "prices.csv")
    market.write_actions(folder / "actions.csv")
    return folder


@pytest.fixture(scope="module")
def closed(files, tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("closed") / "ledger.db", actor="tester") as ledger:
        return close_all(ledger, files).location


@pytest.fixture
def family(closed, tmp_path):
    with Ledger(shutil.copy(closed, tmp_path / "copy.db"), actor="tester") as ledger:
        yield ledger

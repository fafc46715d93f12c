import multiprocessing.forkserver

import pytest

from tests.durability.market import write_market


@pytest.fixture(scope="session", autouse=True)
def _fork_server(pytestconfig):
    """It is a new interpreter, and must import this tree from whichever folder the tests are run in."""
    import tests.durability.processes  # noqa: F401  It names what the server imports.

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(pytestconfig.rootpath))
        for name in ("DB", "ACTOR", "LOG_LEVEL", "LOG_FORMAT", "LOCK_TIMEOUT"):
            patch.delenv(f"INDEXLEDGER_{name}", raising=False)
        multiprocessing.forkserver.ensure_running()


@pytest.fixture(scope="session")
def lines(tmp_path_factory):
    return write_market(tmp_path_factory.mktemp("durability"))

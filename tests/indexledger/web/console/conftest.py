"""A ledger with something on every page, a client without a browser, and Chromium."""

import os
import shutil
from contextlib import ExitStack

import pytest
from fastapi.testclient import TestClient

from indexledger import Ledger
from indexledger.web.app import create_app
from tests.indexledger.web.console.market import OWN, small_market
from tests.serving import server_thread

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]


@pytest.fixture(scope="session")
def app():
    """Building the routes takes as long as a test, so they share one application."""
    return create_app(Ledger("never-opened.db"))


@pytest.fixture
def client_of(app):
    def make(ledger, token=None, open_reads=True):
        app.state.ledger, app.state.open_reads, app.state.last_verification = ledger, open_reads, None
        client = TestClient(app, base_url=OWN, headers={"Origin": OWN})
        if token:
            assert client.post("/sign-in", data={"token": token}, follow_redirects=False).status_code == 303
        return client

    return make


@pytest.fixture
def market(ledger):
    return small_market(ledger)


@pytest.fixture(scope="module")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("There is no Chromium on the PATH.")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("console") / "ledger.db", actor="tester") as ledger:
        market = small_market(ledger)
        with server_thread(ledger) as (_, address):
            yield market, address


@pytest.fixture
def browse(chromium, served):
    """Opens a page. The test fails on a script error, a dialog, a policy breach or a request elsewhere."""
    faults = []
    with ExitStack() as stack:

        def open_page(path="/", address=served[1], **options):
            page = stack.enter_context(chromium.new_context(base_url=address, **options)).new_page()
            page.on("pageerror", faults.append)
            page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
            page.on("console", lambda said: said.type == "error" and faults.append(said.text))
            page.on(
                "request", lambda sent: sent.url.startswith((address, "data:")) or faults.append(sent.url)
            )
            page.goto(path)
            return page

        yield open_page
    assert faults == []


@pytest.fixture
def operate(client_of):
    return lambda ledger, role="operator": client_of(ledger, ledger.create_token(f"the {role}", role))

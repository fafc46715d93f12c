"""The analyst's pages, on the demo."""

import html
import re
import shutil

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import sync_playwright

from indexledger.web.app import create_app
from indexledger.web.console.spelling import percent, signed


@pytest.fixture(scope="module")
def get(demo):
    return TestClient(create_app(demo, open_reads=True), "http://127.0.0.1").get


def words(response, status=200):
    assert response.status_code == status, response.text
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", response.text)).split())


def test_indices_are_compared_with_the_ledgers_own_statistics(get, demo):
    page = get("/analysis?codes=OBX&add=OSEBX&period=all")
    for row in demo.performance(["OBX", "OSEBX"]):
        assert f"{signed(row.return_ * 100)}% {percent(row.volatility)} {percent(row.max_drawdown)}" in words(
            page
        )
    assert page.text.count("<polyline") == 4  # Levels and drawdowns, of both.


def test_a_period_shows_a_band_for_each_sector_and_points_that_sum_to_the_change(get, demo):
    page, (first, *_, last) = get("/analysis/obx?period=all&by=sector"), demo.levels("OBX")
    assert page.text.count("<polygon") == len({row.sector for row in demo.weights("OBX", by="sector")})
    assert f"In all {signed(last.level - first.level)}" in words(page)


def test_a_what_if_stands_beside_the_real_index_and_its_csv_is_the_same(get, demo):
    largest = demo.composition("OBX")[0].ticker
    page, tried = get(f"/what-if?index=OBX&exclude={largest}"), demo.backtest(like="OBX", exclude=largest)
    assert f"Return of the what-if {signed(tried.total_return * 100)}%" in words(page)
    download = get(html.unescape(re.search(r'href="(/api/backtest[^"]+)"', page.text)[1]))
    assert download.text.splitlines()[-1].split(",")[1] == str(tried.levels[-1].level)


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("/what-if?index=OBX&cap=10", 422, "at most 1"),
        ("/what-if?index=OBX&rulebook=own.toml", 422, "neither a TOML file"),
        ("/analysis?codes=NONE", 404, "There is no index"),
        ("/analysis/OBX?from=2090-01-01", 422, "ends before it starts"),
        ("/factsheets/NONE", 404, "There is no index"),
    ],
)
def test_bad_input_gets_its_cause(get, address, status, cause):
    assert cause in words(get(address), status)


@pytest.mark.skipif(
    not (shutil.which("chromium") or shutil.which("chromium-browser")), reason="needs Chromium"
)
def test_the_factsheet_names_its_position_and_hash_and_prints_on_one_page(get, demo):
    then = demo.head(known_at=demo.head().position - 1)
    assert f"position {then.position} of the ledger's log, whose hash is {then.hash}" in words(
        get(f"/factsheets/OSEBX?known_at={then.position}")
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium") or shutil.which("chromium-browser")
        )
        page = browser.new_page()
        page.route("**/*", lambda route: serve(get, route))
        page.goto("http://127.0.0.1/factsheets/OSEBX")
        printed = page.pdf(format="A4", margin=dict.fromkeys(("top", "right", "bottom", "left"), "1cm"))
        browser.close()
    assert len(re.findall(rb"/Type\s*/Page\b", printed)) == 1


def serve(get, route):
    answer = get(route.request.url)
    route.fulfill(status=answer.status_code, body=answer.content, content_type=answer.headers["content-type"])

"""axe-core on every kind of page, in light and dark. The whole day's test has the previews."""

import pytest

from indexledger.web.console import PAGES as ROUTES
from tests.indexledger.web.console.faults import serious_faults
from tests.indexledger.web.console.market import PAGES
from tests.tiny import DAYS

MORE = [
    "/import",
    "/record",
    f"/record/rebalance?index=T&effective_date={DAYS[0]}",
    "/analysis",
    "/analysis/T",
    "/what-if?index=T&exclude=BBB",
    "/factsheets/T",
    "/docs",
    "/docs/levels",
    "/docs/schemas/Receipt",
]
ONLY_REDIRECT = {"/correct/{position}", "/docs/{name}/send"}


def test_these_are_all_the_kinds_of_page(app):
    paths = [address.partition("?")[0] for address in (*PAGES, *MORE)]
    read = {page.path for page in ROUTES if not page.sent_from} - ONLY_REDIRECT
    routes = [route for route in app.routes if getattr(route, "path", None) in read]
    assert {route.path for route in routes if any(map(route.path_regex.fullmatch, paths))} == read


@pytest.mark.parametrize(("scheme", "width"), [("light", 1280), ("dark", 320)])
def test_no_page_has_a_serious_fault_or_is_wider_than_the_screen(browse, served, scheme, width):
    page = browse("/sign-in", color_scheme=scheme, viewport={"width": width, "height": 800})
    page.get_by_label("Token").fill(served[0].ledger.create_token(f"In the {scheme}", "approver"))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    faults = []
    for address in (*PAGES, *MORE):
        assert page.goto(address).status == 200, address
        faults += serious_faults(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= width, address
    assert faults == []
    page.evaluate("document.querySelector('main').innerHTML += '<a href=\"/\"></a>'")
    assert "link-name" in {fault[1] for fault in serious_faults(page)}

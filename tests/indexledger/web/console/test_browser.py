"""The console in Chromium, against a real server."""

import re

import pytest
from playwright.sync_api import expect

from tests.indexledger.web.console.market import MARKUP, PAGES
from tests.serving import correct_price, server_thread, three_days
from tests.tiny import DAYS, levels


def heading(page):
    return page.get_by_role("heading", level=1)


@pytest.mark.parametrize("scripts", [True, False])
def test_by_mouse_from_the_overview_to_a_level_its_explanation_and_its_event(browse, scripts):
    page = browse(java_script_enabled=scripts)
    page.get_by_role("link", name="T", exact=True).click()
    page.get_by_role("group", name="T gross levels").click()  # In the middle, which is the second day.
    expect(heading(page)).to_have_text(f"Why T closed at 1,060.00 on {DAYS[1]}")
    page.get_by_role("row").filter(has_text="Prices are corrected").get_by_role("link").click()
    expect(heading(page)).to_contain_text("Prices corrected")
    expect(page.get_by_role("row", name="AAA 112")).to_be_visible()
    expect(page.get_by_text("The hash fits")).to_be_visible()


def press_on(page, target):
    """Tabs to it, checks that the focus shows, and presses Enter."""
    for _ in range(80):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            assert target.evaluate("element => getComputedStyle(element).outlineStyle") == "solid"
            return page.keyboard.press("Enter")
    raise AssertionError("Tab never reaches it.")


def test_by_keyboard_from_the_overview_to_a_level_its_explanation_and_its_event(browse):
    page = browse()
    press_on(page, page.get_by_role("link", name="Skip to the content"))
    press_on(page, page.get_by_role("link", name="T", exact=True))
    page.wait_for_url("**/indices/T")
    press_on(page, page.locator("#closes").get_by_role("link", name="1,060.00"))
    page.wait_for_url("**/levels/T?*")
    expect(heading(page)).to_contain_text("Why T closed at 1,060.00")
    press_on(page, page.get_by_role("row").filter(has_text="Prices are corrected").get_by_role("link"))
    expect(heading(page)).to_contain_text("Prices corrected")


@pytest.mark.parametrize("scripts", [True, False])
def test_the_pickers_go_into_the_address_and_stay_there(browse, served, scripts):
    page, before = browse("/indices/T?variant=price", java_script_enabled=scripts), served[0].closed
    page.get_by_label("As known at").fill(str(before))
    page.get_by_role("button", name="Show").click()
    expect(page).to_have_url(re.compile(rf"\?variant=price(&as_of=)?&known_at={before}$"))
    page.wait_for_load_state()
    page.get_by_label("As of").fill(DAYS[1])
    page.get_by_label("As known at").press("Enter")
    expect(page.locator(".quote strong")).to_have_text("1,050.00")
    for name in ("Securities", "Segments", "Events", "Indices"):
        page.get_by_role("navigation", name="Sections").get_by_role("link", name=name).click()
        expect(page).to_have_url(re.compile(rf"\?as_of={DAYS[1]}&known_at={before}$"))
        expect(page.get_by_label("As of")).to_have_value(DAYS[1])
    page.get_by_role("link", name="The trading day before").click()
    expect(page.get_by_role("link", name="1,000.00")).to_be_visible()
    page.get_by_role("link", name="Latest", exact=True).click()
    expect(page.get_by_role("link", name="1,100.00")).to_be_visible()


def test_no_page_scrolls_sideways_on_a_narrow_screen(browse, served):
    page = browse(viewport={"width": 320, "height": 640})
    for path in [*PAGES, f"/events/{served[0].corrected}", f"/levels/T?as_of={DAYS[1]}"]:
        page.goto(path)
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, path
        expect(page.get_by_label("As known at")).to_be_in_viewport(ratio=1)


def test_a_name_or_reason_with_markup_stays_text(browse, served):
    page = browse()
    for path in ("/", "/indices/T", "/securities/AAA", "/events", f"/events/{served[0].corrected}"):
        page.goto(path)
        expect(page.get_by_role("main")).to_contain_text(MARKUP)
        assert page.locator("#planted, main img").count() == 0
    page.goto("/events")
    page.get_by_label("Words").fill(f'">{MARKUP}')
    page.get_by_role("button", name="Search").click()
    expect(page.get_by_text("No event matches")).to_be_visible()
    expect(page.get_by_label("Words")).to_have_value(f'">{MARKUP}')


def test_a_table_sorts_by_value_and_filters(browse):
    page = browse("/indices/T")
    tickers = page.locator("#composition tbody tr:visible th")
    page.get_by_role("button", name="Price").click()  # As text, 25.00 would come before 120.00.
    expect(tickers).to_have_text(["AAA", "BBB"])
    page.get_by_role("button", name="Price").click()
    expect(tickers).to_have_text(["BBB", "AAA"])
    page.get_by_label("Filter the members").fill("company")
    expect(tickers).to_have_text(["BBB"])


def test_an_approver_signs_in_and_approves_and_enter_only_previews(browse, lite):
    three_days(lite).set_approvals(True)
    correct_price(lite, DAYS[2], "AAA", 130)
    with server_thread(lite) as (_, address):
        page = browse("/open-items", address)
        page.get_by_role("main").get_by_role("link", name="Sign in").click()
        page.get_by_label("Token").fill(lite.create_token("second person", "approver"))
        page.keyboard.press("Enter")
        page.get_by_label("Remark").press("Enter")
        expect(heading(page)).to_have_text("What proposal 1 would change")
        assert levels(lite)[-1] == 1100
        page.get_by_role("link", name="Back to open items").click()
        page.get_by_role("button", name="Approve").click()
        expect(heading(page)).to_have_text("Proposal 1 is approved")
    assert levels(lite)[-1] == 1150  # 1300 + 1000 of 2000

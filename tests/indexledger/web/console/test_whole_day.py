"""Two people run a day in Chromium, with a slip that the checks find and one that they cannot."""

import io
import zipfile

import pytest
from playwright.sync_api import expect

from tests.indexledger.web.console.faults import raw_names, serious_faults
from tests.serving import server_thread, three_days
from tests.tiny import DAYS, action, csv_rows, levels, prices


class Person:
    def __init__(self, page, token, audited):
        self.page, self._audited = page, audited
        page.get_by_role("main").get_by_role("link", name="Sign in").click()
        page.get_by_label("Token").fill(token)
        self.press("Sign in", "Today")

    def press(self, name, heading, role="button", within="body"):
        """Then it looks at the page that this leads to."""
        with self.page.expect_navigation():
            self.page.locator(within).get_by_role(role, name=name).first.click()
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(heading)
        assert raw_names(self.page.content()) == set()
        if self._audited is not None and heading not in self._audited:
            self._audited.add(heading)
            assert serious_faults(self.page) == []

    def follow(self, name, heading, within="body"):
        self.press(name, heading, "link", within)

    def sees(self, section, said):
        assert said in " ".join(self.page.locator(section).inner_text().split())

    def approves(self, proposal, section, said):
        self.follow("Open items", "Open items")
        self.press("Preview the figures", f"What proposal {proposal} would change")
        self.sees(section, said)
        self.press("Approve", f"Proposal {proposal} is approved")

    def downloads(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name).click()
        with zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes())) as files:
            return {name.rpartition("/")[2]: files.read(name).decode() for name in files.namelist()}


@pytest.mark.parametrize("scripts", [True, False])
def test_two_people_run_a_day_and_correct_a_slip(browse, lite, scripts):
    """T holds 10 AAA and 20 BBB. They were worth 2000 at the level 1000, and 2200 at the last close."""
    three_days(lite).set_close_policy("hold")
    lite.set_approvals(True)
    files = {
        "prices.csv": prices([DAYS[3]], AAA=[1260], BBB=[53]),  # They should be 126 and 51.
        "actions.csv": action("S1", DAYS[4], "BBB", "split", new_shares=2, old_shares=1),
    }
    with server_thread(lite, open_reads=True) as (_, address):
        audited = set() if scripts else None  # axe-core is a script.
        operator, approver = (
            Person(
                browse("/today", address, java_script_enabled=scripts), lite.create_token(role, role), audited
            )
            for role in ("operator", "approver")
        )
        page = operator.page
        page.get_by_label("Drop files here").set_input_files(
            [{"name": name, "mimeType": "text/csv", "buffer": text.encode()} for name, text in files.items()]
        )
        operator.press("See what they would record", "What 2 files would record")
        operator.sees("#events", "2 new for 1 old")
        operator.sees("#findings", "from 120.00 to 1260.00")
        operator.press("Record the files", "2 files are recorded")
        operator.follow("Back to today", "is next to close")
        operator.sees("#close", "must first be mended or accepted")

        operator.follow("Correct a price", "Correct a price", "#findings")
        page.get_by_label("Last").fill("126")
        page.get_by_label("Reason").fill("A nought too many")
        operator.press("Preview", "Preview: correct a price")
        operator.press("Propose it", "It waits for approval")
        approver.approves(1, "#levels", "1,160.00")  # 1260 + 1060

        operator.follow("Back to today", "Today")
        operator.sees("#findings", "Nothing looks like a slip")
        operator.sees("#close", "1,160.00")
        operator.press("Preview the close", "Preview: close")
        operator.press("Close and publish", f"Closed through {DAYS[3]}")
        first = operator.downloads("Download the published set")

        operator.follow("Indices", "Indices", ".top nav")
        operator.follow("1,160.00", "Why T closed at 1,160.00")
        operator.follow("Correct the price of BBB", "Correct a price")
        expect(page.get_by_label("Last")).to_have_value("53")
        page.get_by_label("Last").fill("51")
        page.get_by_label("Reason").fill("The exchange's corrected list")
        operator.press("Preview", "Preview: correct")
        operator.sees("#restated", "1,160.00 1,140.00")  # 1260 + 1020
        operator.press("Propose it", "It waits for approval")
        assert levels(lite)[-1] == 1160
        approver.approves(2, "#restated", "1,160.00 1,140.00")

        operator.follow("Back to today", "Today")
        operator.sees("#published", "Restated")
        second = operator.downloads("Download the set")
    assert levels(lite) == [1000, 1050, 1100, 1140]
    assert second == {name: content.decode() for name, content in lite.published_set().files.items()}
    assert csv_rows(first["restated.csv"]) == []
    assert {(row["before"], row["after"]) for row in csv_rows(second["restated.csv"])} == {
        ("1160.00", "1140.00")
    }
    assert [(row.proposer, row.decided_by) for row in lite.proposals(everything=True)] == [
        ("operator", "approver")
    ] * 2
    lite.verify()

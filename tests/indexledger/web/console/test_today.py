"""The day's work without a browser: each change is previewed, and recorded only as it was previewed."""

import io
import re
import zipfile
from random import Random

from tests.indexledger.web.console.filling import confirm, drop, sent_by, submit
from tests.indexledger.web.console.market import links, text
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities

FOURTH = prices([DAYS[3]], AAA=[126], BBB=[51])  # 1260 + 1020 of 2000 gives 1140.
SLIP = prices([DAYS[3]], AAA=[1260], BBB=[51])


def test_files_are_previewed_with_findings_and_levels_then_recorded_closed_and_published(ledger, operate):
    client = operate(three_days(ledger))
    head = ledger.head()
    slip = drop(client, SLIP)
    assert "Serious Jump: AAA" in text(slip, "findings")
    assert "T Index T 1,100.00 6,810.00" in text(slip, "levels")  # 12600 + 1020 of 2000
    preview = drop(client, FOURTH)
    assert "prices.csv" in text(preview, "events")
    assert "New findings 0" in text(preview)
    assert ledger.head() == head
    assert "prices.csv is recorded" in text(confirm(client, preview))
    assert "T Index T 1,100.00 1,140.00 +3.64%" in text(client.get("/today"), "close")
    preview = client.post("/record/close", data={"through": DAYS[3]})
    assert "1,140.00" in text(preview, "levels")
    assert len(levels(ledger)) == 3
    (download,) = (link for link in links(confirm(client, preview)) if link.startswith("/api/published"))
    assert levels(ledger)[-1] == 1140
    assert download in links(client.get("/today"))
    with zipfile.ZipFile(io.BytesIO(client.get(download).content)) as found:
        assert {
            name.rpartition("/")[2]: found.read(name) for name in found.namelist()
        } == ledger.published_set().files
    assert {event.actor for event in ledger.events() if event.position > head.position} == {"the operator"}
    assert "The ledger has all of it already" in text(drop(client, FOURTH))
    ledger.verify()


def test_an_empty_ledger_is_started_from_the_console(ledger, operate):
    client = operate(ledger)
    assert "List securities" in text(client.get("/today"), "files")
    texts = securities("AAA"), prices(AAA=[100, 110]), index(), composition(AAA=10)
    preview = client.post("/import", files=[("files", (f"{n}.csv", each)) for n, each in enumerate(texts)])
    assert "T Index T 1,000.00 1,100.00 +10.00%" in text(preview, "levels")
    confirm(client, preview)
    confirm(client, client.post("/record/close", data={"through": DAYS[0]}))
    assert levels(ledger) == [1000]
    load(ledger, action("D", DAYS[1], "AAA", "dividend", amount=1, currency="USD"))
    today = text(client.get("/today"), "close")
    assert f"{DAYS[1]} cannot be closed" in today
    assert "1,100.00" not in today


def test_a_confirmation_is_refused_if_the_ledger_has_moved_and_gets_a_new_preview(ledger, operate):
    client = operate(three_days(ledger))
    preview = submit(client, f"/record/record-price?security=AAA&date={DAYS[2]}", last="130")
    assert "gross level 1,100.00 1,150.00 +50.00" in text(preview, "restated")  # 1300 + 1000 of 2000
    moved = correct_price(ledger, DAYS[2], "BBB", 55).position
    again = confirm(client, preview)
    assert (again.status_code, ledger.head().position) == (409, moved)
    assert "gross level 1,150.00 1,200.00" in text(again, "restated")  # 1200 + 1100, and then 1300 + 1100
    assert "It is corrected" in text(confirm(client, again))
    assert levels(ledger)[-1] == 1200
    head = ledger.head()
    assert confirm(client, again).status_code == 409  # A second click.
    assert ledger.head() == head


def test_every_change_needs_an_operator_the_consoles_own_page_and_the_present(lite, client_of):
    reader, operator = (three_days(lite).create_token("r"), lite.create_token("o", "operator"))
    client, head = client_of(lite), lite.head()
    data = {"previewed_at": head.position, "position": head.position, "reason": "x"}

    def statuses(token, query="", **headers):
        client.cookies.clear()
        client.cookies.update({"indexledger_token": token} if token else {})
        return {
            client.post(f"/record/reverse{query}", data=data, headers=headers).status_code,
            client.post(
                f"/import{query}", data=data, files={"files": ("p.csv", FOURTH)}, headers=headers
            ).status_code,
        }

    assert (statuses(None), statuses(reader)) == ({401}, {403})
    assert "/record" not in client.get("/today").text + client.get("/levels/T").text
    assert statuses(operator, Origin="https://elsewhere.invalid") == {403}
    assert statuses(operator, f"?known_at={lite.events()[-1].position - 4}") == {422}
    assert client.post("/record/approve", data={"id": 1}).status_code == 404
    assert lite.head() == head


def test_a_refused_file_is_kept_so_that_it_can_be_sent_as_a_correction(lite, operate):
    client = operate(three_days(lite))
    refused = drop(client, prices([DAYS[2]], AAA=[130]))
    assert (refused.status_code, "tick “This is a correction”" in text(refused)) == (422, True)
    action, fields = sent_by(refused, "body")
    preview = client.post(action, data=fields | {"correct": "1", "reason": "A new file"})
    assert "did not come back whole" in text(confirm(client, preview, kept="AAAA"))
    confirm(client, preview)
    assert levels(lite)[-1] == 1150
    assert "Choose at least one file" in text(client.post("/import"))
    assert 'date order "x"' in text(drop(client, FOURTH, date_order="x"))


def test_a_file_over_the_limit_of_other_forms_comes_back_from_its_preview(lite, operate):
    client, noise = operate(three_days(lite)), Random(1)
    rows = (f"{DAYS[3]},AAA,126,{noise.randbytes(10_000).hex()}" for _ in range(120))
    preview = drop(client, "\n".join(["date,security,last,remark", *rows]))
    assert len(sent_by(preview, "confirm")[1]["kept"]) > 1_500_000
    assert "is recorded" in text(confirm(client, preview))


def test_under_a_hold_and_approvals_a_finding_is_accepted_by_two_people(ledger, operate, client_of):
    three_days(ledger).set_close_policy("hold")
    ledger.set_approvals(True)
    load(ledger, SLIP)
    client = operate(ledger, "approver")
    today = client.get("/today")
    assert f"/record/record-price?security=AAA&date={DAYS[3]}" in links(today)
    held_back = client.post(
        "/record/close", data={"through": DAYS[3], "previewed_at": ledger.head().position}
    )
    assert (held_back.status_code, len(levels(ledger))) == (422, 3)
    ids = re.findall(r'name="ids" value="([^"]+)"', today.text)
    preview = client.post("/record/accept-findings", data={"ids": ids, "reason": "An offer"})
    assert "a second person must approve it" in text(preview)
    assert confirm(client, preview).status_code == 202
    assert "another person must approve" in text(client.post("/proposals/1/approve", data={"preview": 1}))
    second = client_of(ledger, ledger.create_token("second person", "approver"))
    preview = second.post("/proposals/1/approve", data={"preview": 1})
    load(ledger, securities("CCC"))
    again = confirm(second, preview)
    assert (again.status_code, len(ledger.proposals())) == (409, 1)
    confirm(second, again)
    confirm(client, client.post("/record/close", data={"through": DAYS[3]}))
    assert levels(ledger)[-1] == 6810

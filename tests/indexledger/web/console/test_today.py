"""The day's work without a browser: each change is previewed, and recorded only as it was previewed."""

import io
import re
import zipfile
from decimal import Decimal
from html import unescape
from random import Random

import pytest

from commands.handlers.capping import Cap
from indexledger.web.console.advice import advised
from indexledger.web.console.forms import FORMS
from tests.indexledger.web.console.market import links, small_market, text
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, action, composition, held, index, levels, load, prices, securities

FOURTH = prices([DAYS[3]], AAA=[126], BBB=[51])  # 1260 + 1020 of 2000 gives 1140.
SLIP = prices([DAYS[3]], AAA=[1260], BBB=[51])


@pytest.fixture
def operate(client_of):
    return lambda ledger, role="operator": client_of(ledger, ledger.create_token(f"the {role}", role))


def drop(client, content, **fields):
    return client.post("/import", files={"files": ("prices.csv", content)}, data=fields)


def sent_by(answer, kind):
    """The address and the fields of a page's form, as a browser would send them."""
    action, form = re.search(
        rf'<form class="{kind}"[^>]*action="([^"]*)"(.*?)</form>', answer.text, re.S
    ).groups()
    fields = dict(re.findall(r'<input (?!type="checkbox")[^>]*?name="(\w+)"[^>]*? value="([^"]*)"', form))
    fields |= re.findall(r'<textarea [^>]*name="(\w+)"[^>]*>([^<]*)', form)
    fields |= re.findall(r'<select [^>]*name="(\w+)"(?:(?!</select).)*?value="([^"]*)" selected', form)
    fields |= re.findall(r'name="(previewed_at)" value="(\d+)"', form)
    return action, {name: unescape(value) for name, value in fields.items()}


def confirm(client, preview, **changed):
    action, fields = sent_by(preview, "confirm")
    return client.post(action, data=fields | changed)


def submit(client, address, **changed):
    action, fields = sent_by(client.get(address), "body")
    return client.post(action, data=fields | {"reason": "A slip"} | changed)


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


def test_a_command_is_reversed_and_under_approvals_only_proposed(lite, operate):
    position = correct_price(three_days(lite), DAYS[2], "AAA", 130).position
    client = operate(lite)
    link = f"/record/reverse?position={position}"
    assert link in links(client.get("/today"))
    lite.set_approvals(True)
    preview = submit(client, link)
    assert "gross level 1,150.00 1,100.00" in text(preview, "restated")
    assert (confirm(client, preview).status_code, levels(lite)[-1]) == (202, 1150)
    lite.approve(1, actor="second person")
    assert levels(lite)[-1] == 1100


def test_an_open_item_leads_to_deciding_again(lite, operate):
    """OBX caps the largest at 30% and the rest at 15%, so a member's shares follow from the prices."""
    tickers = [f"S{n}" for n in range(8)]
    closes = {ticker: [100, 100] for ticker in tickers}
    load(lite, securities(*tickers), prices(**closes | {"S0": [700, 700]}), index(rulebook="obx"))
    load(lite, composition(**dict.fromkeys(tickers, 1000)))
    lite.close()
    capped = held(lite, DAYS[1])["S0"]
    load(lite, prices(S0=[600, 600]), correct=True, reason="A slip")
    client = operate(lite)
    link = next(link for link in links(client.get("/open-items")) if link.startswith("/record/redecide"))
    confirm(client, submit(client, link))
    assert round(held(lite, DAYS[1])["S0"] / capped, 9) == round(Decimal(7) / 6, 9)
    assert lite.open_items() == []


def test_each_fact_behind_a_figure_has_a_form_that_starts_as_it_is_recorded(lite, operate):
    small_market(lite)
    load(
        lite,
        "ticker,name,listed_on,shares,free_float,effective_date\nAAA,,,1200,0.5," + DAYS[1],
        action("D1", DAYS[3], "AAA", "dividend", amount=1, currency="USD"),
        f"date,currency,rate\n{DAYS[2]},USD,8.5",
        f"id,index,effective_date,type,security,shares\nJ1,T,{DAYS[4]},set_shares,AAA,12",
        reason="Late news",
    )
    client, seen = operate(lite), set()
    for event in lite.events():
        for link in links(client.get(f"/events/{event.position}")):
            form = client.get(link.partition("?")[0] + "?security=AAA") if "/correct/" in link else None
            if form and form.url.path not in ("/record/redecide", "/import"):
                seen.add(form.url.path.removeprefix("/record/"))
                assert text(form).startswith("Correct"), form.url
                assert "The ledger has all of it already" in text(submit(client, form.url)), form.url
    facts = "record-price record-rate list-security rebalance apply-split announce-dividend"
    assert seen == {*facts.split(), "set-shares", "list-series"}
    link = next(link for link in links(client.get("/securities/BBB")) if "apply-split" in link)
    confirm(client, submit(client, link, new_shares="3"))
    assert held(lite, DAYS[2])["BBB"] == 60
    confirm(
        client,
        submit(client, f"/record/rebalance?index=T&effective_date={DAYS[0]}", shares="AAA=10\r\nBBB=30"),
    )
    assert held(lite, DAYS[2])["BBB"] == 90


def test_a_value_that_is_emptied_is_withdrawn_or_else_refused(lite, operate):
    client = operate(three_days(lite))
    load(lite, f"date,security,last,bid\n{DAYS[2]},AAA,120,124", reason="The bid")
    assert levels(lite)[-1] == 1120  # A bid above the last price counts: 1240 + 1000 of 2000.
    confirm(client, submit(client, f"/record/record-price?security=AAA&date={DAYS[2]}", bid=""))
    assert levels(lite)[-1] == 1100
    refused = submit(client, "/record/list-security?ticker=AAA&listed_on=2010-01-04", gics="")
    assert "/record/clear-fact?security=AAA&column=gics" in links(refused)


def test_advice_leads_to_a_form_with_all_but_its_blanks_filled_in():
    said = (
        "`indexledger record-price 'A B' --date 2019-05-16 --last LAST --bid BID --correct --reason TEXT`, "
        "`indexledger withdraw-prices --from DATE --to 2019-05-16`, `redecide --from 2019-05-14` or `verify`"
    )
    assert advised(said) == [
        ("Correct a price", "/record/record-price?security=A+B&date=2019-05-16"),
        ("Withdraw prices", "/record/withdraw-prices?end=2019-05-16"),
        ("Decide again", "/record/redecide?start=2019-05-14"),
    ]


def test_every_form_shows_and_says_what_is_missing(lite, operate):
    client = operate(three_days(lite))
    for name in FORMS:
        assert client.get(f"/record/{name}").status_code == 200
        assert client.post(f"/record/{name}").status_code == 422
    refused = submit(client, f"/record/record-price?security=AAA&date={DAYS[2]}", last="12,5")
    assert "is not a number" in text(refused)
    assert sent_by(refused, "body")[1]["last"] == "12,5"


def test_a_restated_level_is_not_called_published(lite, client_of):
    get = client_of(small_market(lite).ledger).get
    assert "First published 1,050.00 Restated 1,060.00" in text(get(f"/levels/T?as_of={DAYS[1]}"))
    assert "Published" not in text(get(f"/levels/T?as_of={DAYS[1]}"))
    assert "Published 1,100.00" in text(get("/levels/T"))


def test_a_security_shows_its_indices_and_a_member_its_free_float(lite, client_of):
    tickers = [f"S{n}" for n in range(8)]
    rows = (f"{ticker},Company,2010-01-04,1000,0.42" for ticker in tickers)
    load(
        lite, "\n".join(["ticker,name,listed_on,shares,free_float", *rows]), index(rulebook="obx"), index("U")
    )
    load(lite, prices(**{ticker: [100, 100] for ticker in tickers}), composition("U", S1=5))
    load(lite, composition(**dict.fromkeys(tickers, 450) | {"S1": 400}))
    lite.close()
    get = client_of(lite).get
    # 42% is rounded up to 45%.
    said = text(get("/members/T?security=S0"), "free-float")
    assert "Eligible shares 1,000 × free float 45.00% = free shares 450 These are" in said  # noqa: RUF001
    assert "differ from these" in text(get("/members/T?security=S1"), "free-float")
    said = text(get("/securities/S1"), "indices")
    assert "T Index T 400 45% 1.0000 11.27% U Index U 5" in said  # 400 of 3550
    assert "Index U" not in text(get("/securities/S0"), "indices")


def test_what_is_decided_shows_in_every_forward_view(lite, client_of):
    three_days(lite).execute(Cap(index="T", effective_date=DAYS[5], limit="0.5"), reason="A limit")
    get = client_of(lite).get
    for path in (
        "/today",
        "/",
        "/indices/T",
        "/securities/AAA",
        "/members/T?security=AAA",
        "/coming",
        "/coming/T",
    ):
        assert re.search(f"{DAYS[5]} Capping.*: T", text(get(path), "decided")), path
    assert text(get("/coming/T"), "pro-forma").count("50.00%") == 2
    assert "AAA Company AAA 10" in text(get("/coming/T"), "opening")
    assert 'id="decided"' not in get(f"/indices/T?as_of={DAYS[1]}").text

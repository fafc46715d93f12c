"""Signing in, and who may accept, approve and reject."""

import pytest

from tests.indexledger.web.console.market import PAGES, text
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, action, levels, load


@pytest.fixture
def proposed(ledger):
    """AAA's last price is to be 130 and not 120: 1300 + 1000 of 2000 gives 1150."""
    three_days(ledger).set_approvals(True)
    assert correct_price(ledger, DAYS[2], "AAA", 130).proposal == 1
    return ledger


def test_a_private_server_shows_nothing_until_a_token_is_given(lite, client_of):
    token = three_days(lite).create_token("auditor")
    client = client_of(lite, open_reads=False)
    for page in PAGES[:-1]:
        answer = client.get(page)
        assert (answer.status_code, text(answer)[:7], "position 1" in answer.text) == (401, "Sign in", False)
    assert client.post("/verify").status_code == 401
    assert "unknown or revoked" in text(client.post("/sign-in", data={"token": "wrong"}))
    back = f"/levels/T?as_of={DAYS[1]}"
    assert f'name="back" value="{back}"' in client.get(back).text
    assert "Why T closed at 1,050.00" in text(client.post("/sign-in", data={"token": token, "back": back}))
    assert client.post("/sign-out").status_code == 401


def test_signing_in_leads_only_to_the_consoles_own_pages(lite, client_of):
    token, client = three_days(lite).create_token("auditor"), client_of(lite)
    for back in ("//elsewhere.invalid", "https://elsewhere.invalid", "/\\elsewhere.invalid", "/\t/x"):
        answer = client.post("/sign-in", data={"token": token, "back": back}, follow_redirects=False)
        assert answer.headers["location"] == "/"


def test_every_decision_needs_its_role_and_the_consoles_own_page(proposed, client_of):
    tokens = {role: proposed.create_token(role, role) for role in ("reader", "operator", "approver")}
    client, head = client_of(proposed), proposed.head()

    def statuses(token, query="", **headers):
        client.cookies.clear()
        if token:
            client.cookies.set("indexledger_token", token)
        paths = ("/open-items/abc/accept", "/proposals/1/approve", "/proposals/1/reject")
        return [
            client.post(path + query, data={"reason": "x"}, headers=headers).status_code for path in paths
        ]

    assert statuses(None) == [401] * 3
    assert statuses(tokens["reader"]) == [403] * 3
    assert statuses(tokens["operator"]) == [404, 403, 403]  # There is no such open item.
    assert "Approve</button>" not in client.get("/open-items").text
    assert statuses(tokens["approver"], Origin="http://elsewhere.invalid") == [403] * 3
    assert statuses(tokens["approver"], f"?known_at={head.position - 1}") == [422] * 3
    proposed.revoke_token(next(each.id for each in proposed.tokens() if each.role == "approver"))
    assert statuses(tokens["approver"]) == [401] * 3
    assert proposed.head() == head


def test_an_approver_previews_a_proposal_and_approves_it(proposed, client_of):
    client = client_of(proposed, proposed.create_token("second person", "approver"))
    assert "Proposal 1 a correction" in text(client.get("/open-items"), "proposals")
    preview = text(client.post("/proposals/1/approve", data={"preview": "1"}))
    assert "gross level 1,100.00 1,150.00 +50.00" in preview
    assert levels(proposed)[-1] == 1100
    assert "Proposal 1 is approved" in text(client.post("/proposals/1/approve"))
    assert levels(proposed)[-1] == 1150
    assert proposed.proposals(everything=True)[0].decided_by == "second person"
    assert "already approved" in text(client.post("/proposals/1/approve"))


def test_a_proposer_cannot_approve_and_a_rejection_needs_a_reason(proposed, client_of):
    client = client_of(proposed, proposed.create_token("tester", "approver"))
    assert "another person must approve" in text(client.post("/proposals/1/approve"))
    assert "reason" in text(refused := client.post("/proposals/1/reject"))
    assert refused.status_code == 422
    assert client.post("/proposals/1/reject", data={"reason": "a\0"}).status_code == 422
    assert [client.post(f"/proposals/{id}/reject").status_code for id in ("0", "x")] == [422, 422]
    client.post("/proposals/1/reject", data={"reason": "The first price was right"})
    assert "rejected" in text(client.get("/open-items")).partition("Decided")[2]
    assert levels(proposed)[-1] == 1100


@pytest.mark.parametrize("approvals", [False, True])
def test_an_operator_accepts_an_open_item_unless_that_waits_for_approval(lite, client_of, approvals):
    series = "designation,underlying,type,expiry,contract_size,listed_on,strike\n"
    load(three_days(lite), f"{series}AAA9L100,AAA,call,2019-12-20,100,{DAYS[0]},100", reason="Listed late")
    spin_off = action("S", DAYS[2], "AAA", "spin_off", method="fixed_price")
    load(lite, spin_off, reason="It needs the exchange's ruling")
    lite.set_approvals(approvals)
    (item,) = lite.open_items()
    client = client_of(lite, lite.create_token("operator", "operator"))
    assert f'action="/open-items/{item.id}/accept"' in client.get("/open-items").text
    answer = client.post(f"/open-items/{item.id}/accept", data={"reason": "Looked at"})
    assert (answer.status_code, len(lite.open_items())) == ((202, 1) if approvals else (200, 0))
    assert ("must approve" in text(answer)) == approvals
    assert (lite.events()[-1].actor, lite.events()[-1].reason) == ("operator", "Looked at")

"""The HTTP API, through a real server. One serves all these tests, each with a ledger of its own."""

import re

import httpx
import pytest
from typer.main import get_command

from indexledger import Ledger
from indexledger.api.commands import COMMANDS
from indexledger.cli.catalogue import program
from indexledger.web.access import COOKIE
from infrastructure.settings import Settings
from tests.serving import bearer, correct_price, eventually, server_thread, three_days
from tests.tiny import DAYS, composition, csv_rows, index, levels, prices, securities

DIVIDEND = {"security": "AAA", "ex_date": DAYS[1], "amount": "20"}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with (
        server_thread(Ledger(tmp_path_factory.mktemp("unused") / "none.db")) as (app, address),
        httpx.Client(base_url=address, trust_env=False, timeout=60) as client,
    ):
        yield app, client


@pytest.fixture
def serve(served):
    """Points the server at a ledger. With a role, the client has such a token."""
    app, client = served

    def point(ledger, role=None, open_reads=True, **settings):
        app.state.ledger, app.state.open_reads, app.state.settings = ledger, open_reads, Settings(**settings)
        client.headers = bearer(ledger.create_token(f"the {role}", role)) if role else {}
        return client

    return point


def refusal(answer, status=422):
    assert (answer.status_code, answer.headers["content-type"]) == (status, "application/problem+json")
    return answer.json()["detail"]


def test_an_empty_ledger_is_filled_closed_and_read_over_http(ledger, serve):
    client = serve(ledger, "operator")
    texts = [securities("AAA"), prices(AAA=[100, 101]), index("A/B"), composition("A/B", AAA=10)]
    files = [("file", (f"{number}.csv", text)) for number, text in enumerate(texts)]
    assert client.post("/api/commands/import", files=files).json()["events"]["PricesRecorded"] == 2
    client.post("/api/commands/import?name=late.csv", content=prices([DAYS[2]], AAA=[102]))
    assert client.post("/api/commands/close").json()["last_closed"] == DAYS[2]
    assert client.get(f"/api/indices/A%2FB/levels?variant=&from={DAYS[1]}&to=&known_at=").json()["rows"] == [
        {"date": DAYS[1], "level": "1010", "published": "1010.00"},
        {"date": DAYS[2], "level": "1020", "published": "1020.00"},
    ]
    assert {each.actor for each in ledger.events()} == {"the operator"}
    assert "late.csv" in {each.source for each in ledger.events()}


def test_later_pages_stay_at_the_position_of_the_first(lite, serve):
    client = serve(three_days(lite))
    first = client.get("/api/indices/T/levels?limit=2").json()
    correct_price(lite, DAYS[2], "AAA", 130)
    second = client.get(first["next"]).json()
    assert [row["level"] for row in first["rows"] + second["rows"]] == ["1000", "1050", "1100"]
    assert second["next"] is None
    assert client.get("/api/indices/T/levels?offset=2").json()["rows"][0]["level"] == "1150"


def test_the_trail_is_paged_by_position(lite, serve):
    client, address, found = serve(three_days(lite)), "/api/events?limit=4", []
    while address:
        page = client.get(address).json()
        address, found = page["next"], found + [row["sentence"] for row in page["rows"]]
        assert page["notes"] == []
    assert found == [each.sentence for each in lite.events()]


def test_csv_is_never_cut_short_unasked(lite, serve):
    client = serve(three_days(lite), most_page_rows=2)
    assert "over 2 rows" in refusal(client.get("/api/indices/T/levels?format=csv"))
    page = client.get("/api/indices/T/levels?limit=2", headers={"Accept": "text/csv"})
    assert [row["level"] for row in csv_rows(page.text)] == ["1000", "1050"]
    assert "offset=2" in page.links["next"]["url"]


def test_numbers_keep_every_digit_in_and_have_no_exponent_out(lite, serve):
    client = serve(three_days(lite), "operator")
    body = f'{{"security": "AAA", "ex_date": "{DAYS[1]}", "amount": 1.2345678901234567891e-8}}'
    assert client.post("/api/commands/announce-dividend", content=body).status_code == 200
    (row,) = client.get("/api/securities/AAA/factors").json()["rows"]
    assert row["dividend"] == "0.000000012345678901234567891"


def test_a_dry_run_records_nothing_and_a_key_records_once(ledger, serve):
    client, path = serve(three_days(ledger), "operator"), "/api/commands/announce-dividend"
    head, key = ledger.head(), {"Idempotency-Key": "dividend 1"}
    tried = client.post(f"{path}?dry_run=true", json=DIVIDEND).json()
    (change,) = (
        each for each in tried["changes"] if (each["date"], each["figure"]) == (DAYS[1], "gross level")
    )
    assert (change["after"][:7], ledger.head()) == ("1166.66", head)  # 1000 * 2100 / (2000 - 10 * 20)
    first, again = (client.post(path, json=DIVIDEND, headers=key).json() for _ in range(2))
    assert (first["repeated"], again["repeated"], again["position"]) == (False, True, ledger.head().position)
    assert "another command" in refusal(client.post(path, json=DIVIDEND | {"amount": 21}, headers=key))


def test_a_close_that_stops_tells_what_it_closed(lite, serve):
    client = serve(three_days(lite), "operator")
    client.post("/api/commands/import", content=prices([DAYS[3]], AAA=[120]))
    answer = client.post("/api/commands/close", json={"through": DAYS[4]})
    assert DAYS[4] in refusal(answer)
    assert answer.json()["receipt"]["last_closed"] == DAYS[3]


@pytest.mark.parametrize(
    ("address", "body", "status", "said"),
    [
        ("indices/X/levels", None, 404, 'no index "X"'),
        ("indices/T/levels?knownat=3", None, 422, '"knownat" is not a parameter'),
        ("indices/T/levels?known_at=3&known_at=9", None, 422, "more than once"),
        ("indices/T/levels?from=14.05.2019", None, 422, '"14.05.2019" is not a date'),
        ("indices/T/levels?limit=10001", None, 422, 'limit "10001" should be less than or equal to 10000'),
        ("calendar?from=9999-12-31", None, 422, 'from "9999-12-31" is outside the years'),
        ("events?actor=%00", None, 400, "NUL"),
        ("commands/close?dryrun=true", "{}", 422, '"dryrun" is not a parameter'),
        ("commands/close?dry_run=", "{}", 422, "dry_run"),
        ("commands/close?actor=another", "{}", 422, '"actor" is not a parameter'),
        ("commands/close", "{", 400, "not JSON"),
        ("commands/close", "[]", 422, "JSON object"),
        ("commands/close", '{"through": "2019-05-15", "through": null}', 422, "more than once"),
        ("commands/announce-dividend", '{"type": "split"}', 422, "type has no place"),
        ("commands/import?name=notes.csv", "a,b\n1,2", 422, "notes.csv"),
    ],
)
def test_a_faulty_request_gets_a_problem_that_names_the_fault(lite, serve, address, body, status, said):
    client = serve(three_days(lite), "operator")
    assert said in refusal(client.request("POST" if body else "GET", f"/api/{address}", content=body), status)


def test_no_request_makes_the_server_read_a_rulebook_file(lite, serve, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('extends = "manual"')
    client = serve(three_days(lite), "operator")
    values = {"code": "U", "name": "Mine", "rulebook": str(path), "base_date": DAYS[3], "base_value": 100}
    for answer in (
        client.post("/api/commands/define-index", json=values),
        client.post(
            "/api/commands/import", files={"file": (f"{tmp_path}/indices.csv", index("U", path, DAYS[3]))}
        ),
    ):
        assert "neither a TOML file at hand" in answer.json()["detail"]
    sent = client.post("/api/commands/define-index", json=values | {"rulebook_text": path.read_text()})
    assert sent.json()["events"] == {"IndexDefined": 1}


def test_bodies_are_limited_whether_or_not_they_state_their_length(lite, serve):
    client = serve(three_days(lite), "operator", most_upload_bytes=2_000_000)
    large = b" " * 1_000_001
    assert "1,000,000 bytes" in refusal(client.post("/api/commands/close", content=large), 413)
    assert "1,000,000 bytes" in refusal(client.post("/api/commands/close", content=iter([large])), 413)
    assert client.post("/api/commands/import", content=large).status_code == 422
    assert "2,000,000 bytes" in refusal(client.post("/api/commands/import", files={"file": large * 2}), 413)


def test_an_upload_that_is_cut_short_records_nothing_and_is_no_server_error(lite, serve):
    client, head = serve(three_days(lite), "operator"), lite.head()

    def breaking():
        yield prices([DAYS[3]], AAA=[12]).encode()
        raise InterruptedError

    def counted():
        return set(re.findall(r'commands/import",status="(\d+)"', client.get("/metrics").text))

    with pytest.raises((InterruptedError, httpx.TransportError)):
        client.post("/api/commands/import", content=breaking())
    eventually(lambda: counted() & {"400", "500"})
    assert ("500" in counted(), lite.head()) == (False, head)


def operations(client, method):
    paths = client.get("/openapi.json").json()["paths"]
    return [path for path, methods in paths.items() if method in methods]


def test_every_write_route_refuses_a_missing_revoked_or_readers_token(ledger, serve):
    client, head = serve(three_days(ledger)), ledger.head()
    reader, revoked = ledger.create_token("analyst"), ledger.create_token("leaver", "approver")
    ledger.revoke_token(revoked)
    paths = [path for path in operations(client, "post") if not path.endswith("/reconcile")]  # a query
    assert len(paths) > len(COMMANDS)
    assert not any(operations(client, method) for method in ("put", "patch", "delete"))
    for path in paths:
        found = [client.post(path, json={}, headers=each) for each in ({}, bearer(revoked), bearer(reader))]
        assert [each.status_code for each in found] == [401, 401, 403], path
    assert ledger.head() == head


def test_beyond_loopback_every_read_but_the_health_check_needs_a_token(lite, serve):
    client = serve(three_days(lite), open_reads=False)
    open_to_all = [path for path in operations(client, "get") if client.get(path).status_code != 401]
    assert open_to_all == ["/healthz"]
    assert client.get("/api/head", headers=bearer(lite.create_token("analyst"))).status_code == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "elsewhere.example"}, 401),
        ({"Host": "127.0.0.1.elsewhere.example"}, 401),
        ({"X-Forwarded-For": "192.0.2.1"}, 401),
        (bearer("ixl_unknown"), 401),
    ],
)
def test_on_loopback_a_read_is_open_only_if_it_is_addressed_there(lite, serve, headers, status):
    lite.create()
    assert serve(lite).get("/api/head", headers=headers).status_code == status


def test_the_consoles_cookie_writes_only_from_its_own_pages(lite, serve):
    client = serve(three_days(lite))
    cookie = {"Cookie": f"{COOKIE}={lite.create_token('operator', 'operator')}"}
    origins = [{}, {"Origin": "http://127.0.0.1:1"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}]
    for origin in origins:
        refusal(client.post("/api/commands/announce-dividend", json=DIVIDEND, headers=cookie | origin), 403)
    assert levels(lite) == [1000, 1050, 1100]
    own = cookie | {"Origin": str(client.base_url)}
    assert client.post("/api/commands/announce-dividend", json=DIVIDEND, headers=own).json()["restated"] == 2


def test_a_correction_waits_as_a_proposal_until_an_approver_approves_it(lite, serve):
    client = serve(three_days(lite), "operator")
    client.post("/api/commands/set-approvals", json={"setting": "on"})
    assert client.get("/api/approvals").json() == {"on": True}
    price = {"security": "AAA", "date": DAYS[1], "last": 112}
    proposed = client.post("/api/commands/record-price?correct=true&reason=A typing error", json=price)
    assert (proposed.status_code, levels(lite)[1]) == (202, 1050)
    verdict = {"id": proposed.json()["proposal"]}
    for name in ("approve", "reject"):
        assert "role approver" in refusal(client.post(f"/api/commands/{name}", json=verdict), 403)
    assert serve(lite, "approver").post("/api/commands/approve", json=verdict).status_code == 200
    assert levels(lite)[1] == 1060  # 1000 * (1120 + 1000) / 2000


def test_an_explanation_and_a_difference_are_paged_by_their_first_table(lite, serve):
    client, earlier = serve(three_days(lite)), lite.head().position
    explained = client.get(f"/api/indices/T/explain?date={DAYS[1]}&limit=1").json()
    (rest,) = client.get(explained["next"]).json()["contributions"]
    assert (explained["level"], explained["contributions"][0]["ticker"], rest["ticker"]) == (
        "1050",
        "AAA",
        "BBB",
    )
    correct_price(lite, DAYS[1], "AAA", 112)
    whole, first = (client.get(f"/api/diff?known_at={earlier}{limit}").json() for limit in ("", "&limit=3"))
    correct_price(lite, DAYS[1], "AAA", 114)
    assert first["changes"] + client.get(first["next"]).json()["changes"] == whole["changes"]


def test_a_tape_arrives_as_a_file_or_as_json_and_never_as_a_path(lite, serve, tmp_path):
    client, address = serve(three_days(lite), "operator"), "/api/commands/record-tape"
    path = tmp_path / "tape.csv"
    path.write_text(f"time,security,type,price,volume\n{DAYS[3]}T09:00:01,AAA,trade,130,10")
    assert "an object for each" in refusal(client.post(address, json={"messages": str(path)}))
    client.post(address, content=path.read_text())
    trade = {"time": f"{DAYS[3]}T09:00:20", "security": "AAA", "type": "trade", "price": 140, "volume": 10}
    client.post(address, json={"messages": [trade]})
    client.post("/api/commands/end-tape")
    found = [row["level"] for row in client.get("/api/intraday?code=T").json()["rows"]]
    assert found[-2:] == ["1150.00", "1200.00"]  # 1000 * (10 * 130 + 1000) / 2000, and then with AAA at 140


def test_a_reader_gets_a_chart_a_workbook_and_a_reconciliation(lite, serve):
    client = serve(three_days(lite), "reader")
    assert "1,100.00" in client.get("/api/indices/T/chart").text
    assert client.get("/api/indices/T/evidence").content.startswith(b"PK")
    official = f"date,level\n{DAYS[0]},1000\n{DAYS[1]},1050\n{DAYS[2]},1111"
    found = client.post("/api/indices/T/reconcile?tolerance=5", content=official).json()
    assert (found["agrees"], found["parted_on"], len(found["days"])) == (False, DAYS[2], 3)
    assert [(gap["date"], bool(gap["suspects"])) for gap in found["gaps"]] == [(DAYS[2], True)]


def test_the_metrics_count_requests_by_route_and_show_the_ledgers_state(lite, serve):
    client = serve(three_days(lite))
    client.get("/api/indices/NONE/divisors")
    text = client.get("/metrics").text
    assert 'indexledger_requests_total{route="/api/indices/{code}/divisors",status="404"} 1.0' in text
    assert f"indexledger_position {lite.head().position}.0" in text
    assert "indexledger_database_up 1.0" in text


def test_a_lost_database_fails_the_health_check_and_is_not_named_to_strangers(serve, tmp_path):
    with Ledger(f"postgresql://keeper:hunter2@/book?host={tmp_path}") as lost:
        client = serve(lost)
        assert client.head("/healthz").status_code == 503
        assert refusal(client.get("/healthz"), 503) == "The ledger cannot be reached."
        said = refusal(client.get("/api/head"), 503)
        assert ("keeper" in said, "hunter2" in said) == (True, False)
        assert "indexledger_database_up 0.0" in client.get("/metrics").text


def test_every_command_of_the_command_line_has_a_route(served):
    paths = served[1].get("/openapi.json").json()["paths"]
    routed = {path.rpartition("/")[2] for path in paths}
    routed |= {each["operationId"].replace("_", "-") for path in paths.values() for each in path.values()}
    local = {"demo", "help", "serve", "follow", "rebuild", "export", "restore", "rulebooks"}
    local |= {"grant", "create-key", "sign-head", "check-set"}
    local |= {"create-token", "revoke-token", "tokens"}
    local |= {"publish", "relay"}  # They write to a folder and to an address. /api/published gives the set.
    assert set(get_command(program()).commands) - routed == local


def test_an_index_is_created_from_a_form(lite, serve):
    client, path = serve(lite, "operator"), "/api/commands/create-index?code=T&base_value=1000&name=Mine"
    closes = ("file", ("prices.csv", prices(AAA=[100, 101])))
    assert 'field "holdings"' in refusal(client.post(path, files=[closes]))
    holdings = ("holdings", ("holdings.csv", "security,shares\nAAA,10"))
    assert client.post(path, files=[closes, holdings]).status_code == 200
    lite.close()
    assert (lite.indices()[0].name, levels(lite)) == ("Mine", [1000, 1010])


def test_prices_are_restored_and_unusable_rows_listed_over_http(lite, serve):
    client, query = serve(lite, "operator"), "unadjust=true&skip_unusable=true"
    history = f"Date,Close,Dividends,Stock Splits\n{DAYS[0]},95,0,0\n{DAYS[1]},95,5,0"
    files = [("holdings", ("h.csv", "security,shares\nAAA,10")), ("file", ("AAA.OL.csv", history))]
    assert client.post(f"/api/commands/create-index?code=T&{query}", files=files).status_code == 200
    zero = f"ex_date,security,amount\n{DAYS[2]},AAA,0"
    (left_out,) = client.post(f"/api/commands/import?{query}", content=zero).json()["unusable"]
    lite.close()
    assert (left_out["row"], [row.price for row in lite.prices("AAA")]) == (2, [100, 95])


def test_securities_are_registered_from_a_form(lite, serve):
    listed = "Name;ISIN;Symbol;Market;Currency;last Price;last Trade MIC Time;Volume;Turnover\n"
    listed += "Alfa;NO0000000005;AAA;Oslo Børs;NOK;10,5;14/05/2019 16:25;2;21"
    files = {"facts": ("facts.csv", "security,shares\nAAA,10"), "equities": ("list.csv", listed)}
    serve(lite, "operator").post("/api/commands/register-securities?listed_on=2010-01-04", files=files)
    assert [(row.ticker, row.isin) for row in lite.securities()] == [("AAA", "NO0000000005")]


def test_a_day_is_checked_held_and_accepted_over_http(lite, serve):
    client = serve(three_days(lite), "operator")
    client.post("/api/commands/import?name=day.csv", content=prices([DAYS[3]], AAA=[120], BBB=[60]))
    (finding,) = client.get(f"/api/check?from={DAYS[3]}").json()["rows"]
    assert (finding["kind"], finding["subject"]) == ("jump", "BBB")
    assert finding["id"] in refusal(client.post("/api/commands/close", json={"strict": True}))
    client.post("/api/commands/accept-findings?reason=An offer", json={"ids": [finding["id"]]})
    assert client.post("/api/commands/close", json={"strict": True}).json()["last_closed"] == DAYS[3]

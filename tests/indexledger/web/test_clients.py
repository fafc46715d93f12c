"""What a program that calls the API goes by: codes, typed values and the document's names."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import httpx
import pytest

from indexledger.web.feed_schemas import feed_models
from infrastructure.files.json_text import to_json
from projections.feed.topics import TABLES, TOPICS
from tests import option_chain
from tests.eventful import eventful
from tests.serving import bearer, correct_price, server_thread, three_days
from tests.tiny import DAYS, load, prices


@pytest.fixture
def client(lite):
    headers = bearer(three_days(lite).create_token("program", "operator"))
    with (
        server_thread(lite, open_reads=False) as (_, address),
        httpx.Client(base_url=address, headers=headers, trust_env=False, timeout=60) as opened,
    ):
        yield opened


def test_each_refusal_has_a_code(client):
    def upload(last, **query):
        return client.post(
            "/api/commands/import", params=query, files={"file": ("p.csv", prices(AAA=[last]))}
        )

    answers = {
        "contradiction": upload(101),
        "reason_required": upload(101, correct=True),
        "refused": upload("many"),
        "day_refused": client.post("/api/commands/close", json={"through": DAYS[3]}),
        "not_found": client.get("/api/indices/NONE/levels"),
        "not_closed": client.get("/api/indices/T/composition", params={"date": DAYS[3]}),
        "invalid_parameter": client.get("/api/indices/T/composition", params={"at": "noon"}),
        "bad_cursor": client.get("/api/feed", params={"cursor": "?"}),
        "foreign_cursor": client.get("/api/feed", params={"cursor": "1-00000000"}),
        "no_such_route": client.get("/api/nothing"),
        "method_not_allowed": client.delete("/api/status"),
        "unauthorized": client.get("/api/status", headers=bearer("unknown")),
    }
    assert [answer.json()["code"] for answer in answers.values()] == list(answers)
    manual = (Path(__file__).parents[3] / "docs/service.md").read_text("utf-8")
    assert [code for code in answers if f"`{code}`" not in manual] == []


def test_every_value_of_the_feed_has_the_type_that_the_document_gives_it(lite):
    eventful(lite, "manual-divisor")
    load(lite, option_chain.chain("EEE9L5"), reason="late")
    page, snapshot = feed_models()
    for model, found, rows in (
        (page, lite.feed(topic=list(TOPICS), limit=200), "changes"),
        (snapshot, lite.snapshot(topic=list(TABLES)), "rows"),
    ):
        sent = json.loads(to_json(found))
        typed = model.model_validate_json(to_json(found), strict=True)
        assert json.loads(to_json(typed.model_dump()))[rows] == sent[rows]
    assert {row.topic for row in found.rows} >= {"levels", "openings", "series", "factors"}


def titles(part):
    if isinstance(part, dict):
        yield from [part["title"]] if isinstance(part.get("title"), str) else ()
        part = list(part.values())
    for each in part if isinstance(part, list) else ():
        yield from titles(each)


def test_no_two_schemas_share_a_title_or_a_class_name(client):
    document = client.get("/openapi.json").json()
    names = list(document["components"]["schemas"])
    assert list(titles([document["paths"], document["components"]])) == names
    # Two classes of one name are told apart by their modules, such as projections__queries__Difference.
    assert [name for name in names if "__" in name] == []


def test_a_generated_client_reads_a_difference_the_feed_and_a_refusal(client, lite, tmp_path):
    if not (generator := shutil.which("openapi-python-client")):
        pytest.skip("openapi-python-client needs another typer than ours: install it with pipx.")
    before = lite.head().position
    correct_price(lite, DAYS[2], "AAA", 122)
    (tmp_path / "openapi.json").write_bytes(client.get("/openapi.json").content)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    options = "--path openapi.json --config config.json --meta none --output-path ledger_client"
    said = subprocess.run(
        [generator, "generate", *options.split()], cwd=tmp_path, capture_output=True, text=True
    )
    assert said.returncode == 0, said.stderr
    assert "duplicate" not in said.stdout + said.stderr
    assert "Unable to process schema" not in said.stdout + said.stderr
    script = shutil.copy(Path(__file__).with_name("generated_client.py"), tmp_path)
    given = [str(client.base_url), client.headers["authorization"].split()[1], str(before)]
    subprocess.run([Path(generator).resolve().with_name("python"), script, *given], check=True)


def test_the_published_set_is_a_download(client, lite):
    answer = client.get("/api/published")
    assert (answer.headers["content-type"], answer.content) == ("application/zip", lite.published_zip())


def test_the_pages_of_the_api_lead_to_every_route_and_send_a_query_and_name_no_other_host(client):
    document = client.get("/openapi.json").json()
    listing = client.get("/docs")
    assert "default-src 'none'" in listing.headers["content-security-policy"]
    names = [each["operationId"] for methods in document["paths"].values() for each in methods.values()]
    assert [name for name in names if f'href="/docs/{name}"' not in listing.text] == []
    for page in ("composition", "close", "import", "feed", "schemas/FeedPage", "schemas/OpeningsValues"):
        shown = client.get(f"/docs/{page}")
        assert shown.status_code == 200, page
        assert re.findall(r'(?:src|href|action)="(?:\w+:)?//', shown.text) == []
    sent = client.get("/docs/levels/send?code=T&from=2019-05-15&to=&format=csv", follow_redirects=True)
    assert sent.text == "date,level,published\n2019-05-15,1100,1100.00\n"
    assert client.get("/docs/close/send").status_code == 422

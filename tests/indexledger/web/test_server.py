"""Starting the service, by hand and as the container does."""

import json
import os
import re
import tomllib

import httpx
import yaml

from indexledger import Ledger
from indexledger.web.server import listen
from tests.serving import ROOT, bearer, server_process
from tests.tiny import securities

DOCKERFILE = (ROOT / "Dockerfile").read_text("utf-8")
COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text("utf-8"))


def test_the_containers_command_serves_an_empty_postgresql(new_db):
    program, *arguments = json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1])
    assert (program, arguments[-4:]) == ("indexledger", ["--host", "0.0.0.0", "--port", "8000"])
    db = new_db("postgresql")
    # A test listens on loopback only. --private gives it the rules of any other address.
    arguments += ["--host", "127.0.0.1", "--port", "0", "--private"]
    with (
        server_process(*arguments, env=os.environ | {"INDEXLEDGER_DB": db}) as address,
        httpx.Client(base_url=address, trust_env=False, timeout=60) as client,
        Ledger(db) as ledger,
    ):
        assert client.get("/healthz").json() == {"status": "ok"}
        assert client.get("/api/securities").status_code == 401
        client.headers = bearer(ledger.create_token("operator", "operator"))
        client.post("/api/commands/import", content=securities("AAA"))
        assert [row["ticker"] for row in client.get("/api/securities").json()["rows"]] == ["AAA"]


def test_compose_has_no_default_password_keeps_its_data_and_runs_without_root():
    db, service = COMPOSE["services"]["db"], COMPOSE["services"]["service"]
    for name, password in db["environment"].items():
        assert password.startswith(f"${{{name}:?")
    assert service["environment"]["PGPASSWORD"] == db["environment"]["WRITER_PASSWORD"]
    assert COMPOSE["services"]["setup"]["environment"]["PGPASSWORD"] == db["environment"]["OWNER_PASSWORD"]
    assert db["volumes"][0].partition(":")[0] in COMPOSE["volumes"]
    assert ("ports" in db, "healthcheck" in db) == (False, True)
    assert service["depends_on"] == {"setup": {"condition": "service_completed_successfully"}}
    assert int(re.findall(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)[-1]) > 0


def test_the_image_gets_every_package_of_the_wheel():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    let_in = re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text("utf-8"), re.MULTILINE)
    assert {*packages, project["project"]["readme"], *project["project"]["license-files"]} <= set(let_in)


def test_a_port_that_is_taken_gets_a_plain_message_and_makes_no_ledger(cli, tmp_path):
    with listen("127.0.0.1", 0) as taken:
        ran = cli(f"serve --port {taken.getsockname()[1]}")
    assert (ran.status, "Give another --host or --port" in ran.err) == (1, True)
    assert list(tmp_path.iterdir()) == []

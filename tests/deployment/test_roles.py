"""The least rights of a writer, a reader and an auditor."""

import os
import subprocess
import uuid

import psycopg
import pytest
import sqlalchemy as sa
import yaml

from indexledger import Ledger, NotFound, Refusal, StorageError, create_key
from tests.deployment.parts import changed, sql
from tests.serving import ROOT, correct_price, three_days
from tests.tiny import DAYS, levels, load, securities

FORBIDDEN = (
    "DELETE FROM events",
    "UPDATE event_hashes SET hash = ''",
    "DELETE FROM signed_heads",
    "DELETE FROM index_levels",
    "UPDATE ledger_format SET format = 9",
    "ALTER TABLE events DISABLE TRIGGER events_append_only",
    "DROP VIEW v_levels",
    "CREATE TABLE mine (id integer)",
)


def test_each_role_can_do_its_work_and_no_more(owned, cli, tmp_path):
    as_owner, new_role = owned
    key, urls = create_key("example.com/indices", tmp_path / "key"), {}
    for use in ("writer", "reader", "auditor"):
        name, urls[use] = new_role(use)
        assert cli(f"grant {name} --as {use}", as_owner).status == 0
    with Ledger(urls["writer"], actor="tester", signing_key=tmp_path / "key") as writer:
        correct_price(three_days(writer), DAYS[1], "AAA", 112)
        writer.sign_head()
        writer.revoke_token(writer.create_token("gone"))
        token = writer.create_token("fund")
        with pytest.raises(StorageError, match="refuses this role"):
            writer.rebuild()
        with pytest.raises(Refusal, match="Only the ledger's owner"):
            writer.grant(name, "writer")
    with Ledger(urls["reader"], actor="tester") as reader, Ledger(urls["auditor"], actor="tester") as auditor:
        assert reader.authenticate(token).owner == "fund"
        assert list(reader.subscribe(timeout=0))
        assert auditor.verify(keys=[key]).signed_heads == 2
        assert auditor.export(tmp_path / "out").hash == reader.head().hash
        for each in (reader, auditor):
            assert levels(each, known_at="2999-01-01") == [1000, 1060, 1100]
            with pytest.raises(StorageError, match="refuses this role"):
                load(each, securities("CCC"))
        with pytest.raises(StorageError, match="refuses this role"):
            auditor.tokens()
    for url in urls.values():
        for statement in FORBIDDEN:
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                sql(url, statement)


def test_a_grant_names_what_is_wrong_with_it(owned, lite):
    as_owner, new_role = owned
    name, as_stranger = new_role("stranger")
    with pytest.raises(Refusal, match="has no roles"):
        lite.grant(name, "reader")
    with Ledger(as_owner) as owner, Ledger(as_stranger) as stranger:
        owner.create()
        with pytest.raises(NotFound, match="no role"):
            owner.grant("nobody; DROP TABLE events", "reader")
        with pytest.raises(Refusal, match="owns the ledger"):
            owner.grant(sa.make_url(as_owner).username, "reader")
        owner.grant(name, "reader", dry_run=True)
        with pytest.raises(StorageError, match="indexledger grant"):
            stranger.head()


def test_the_compose_files_own_steps_leave_the_service_a_mere_writer(postgres, cli):
    """Its script and its command, with names of their own since the server is shared."""
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text("utf-8"))["services"]
    own, admin = f"ledger_{uuid.uuid4().hex[:8]}", postgres.url()
    script = (ROOT / services["db"]["volumes"][1].partition(":")[0]).read_text("utf-8")
    subprocess.run(
        [postgres.programs / "psql", "--quiet", "--no-psqlrc", "--set=ON_ERROR_STOP=1", admin],
        input=script.replace("indexledger", own).encode(),
        env=os.environ | {"OWNER_PASSWORD": "o'ne", "WRITER_PASSWORD": "two"},
        check=True,
    )
    urls = {}
    for name in ("setup", "service"):
        url = sa.make_url(services[name]["environment"]["INDEXLEDGER_DB"].replace("indexledger", own))
        urls[name] = changed(postgres.url(url.database), url.username)
        assert sql(urls[name], "SHOW is_superuser") == [("off",)]
    assert (
        cli(" ".join(services["setup"]["command"][1:]).replace("indexledger", own), urls["setup"]).status == 0
    )
    with Ledger(urls["service"], actor="tester") as ledger:
        assert levels(three_days(ledger)) == [1000, 1050, 1100]
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        sql(urls["service"], "DROP TRIGGER events_append_only ON events")
    sql(admin, f"DROP DATABASE {own} WITH (FORCE)")

import json

import pytest
from fastapi.testclient import TestClient

from indexledger import Ledger, NotFound, Refusal, VerificationFailed, create_key
from indexledger.web.app import create_app
from tests.serving import correct_price, three_days
from tests.tiny import DAYS, load, prices


@pytest.fixture
def key(tmp_path):
    return create_key("example.com/indices", tmp_path / "key")


@pytest.fixture
def signing(lite, key, tmp_path):
    with Ledger(lite.location, actor="tester", signing_key=tmp_path / "key") as opened:
        yield opened


def close_a_day(ledger, day=DAYS[3], **options):
    load(ledger, prices([day], AAA=[120], BBB=[50]))
    return ledger.close(**options)


def test_a_close_is_signed_over_its_position_hash_and_time_and_a_backup_keeps_that(
    signing, key, new_db, tmp_path
):
    head, signed = three_days(signing).head(), signing.signed_head()
    assert signed.note.startswith(
        f"indexledger head\npurpose close\nposition {head.position}\nhash {head.hash}\n"
        f"time {signing.events()[-1].recorded_at:%Y-%m-%dT%H:%M:%S.%f}Z\n\n— example.com/indices "
    )
    close_a_day(signing, dry_run=True)
    assert signing.signed_head() == signed
    signing.export(tmp_path / "out")
    with Ledger(new_db("postgresql", created=True)) as copy:
        copy.restore(tmp_path / "out")
        copy.rebuild()
        assert copy.verify(keys=[key], signed_heads=[signed.note]).signed_heads == 2  # With the export's own.
        assert copy.signed_head(known_at=head.position) == signed


def test_with_no_key_nothing_is_signed_and_a_key_is_taken_up_by_vouching(lite, signing, key, tmp_path):
    first = three_days(lite).export(tmp_path / "out").position
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["events.jsonl", "manifest.json"]
    with pytest.raises(NotFound, match="No head is signed"):
        lite.signed_head()
    with pytest.raises(Refusal, match="no key to sign with"):
        lite.sign_head()
    with pytest.raises(VerificationFailed, match=f"No signature covers positions 1 to {first}"):
        lite.verify(keys=[key])
    assert f"The close at position {first} is not signed" in close_a_day(signing).warnings[0]
    with pytest.raises(VerificationFailed, match=f"close at position {first} has no signature"):
        lite.verify(keys=[key])
    signing.sign_head()
    assert close_a_day(signing, DAYS[4]).warnings == ()
    assert lite.verify(keys=[key]).signed_heads == 3
    assert "This close is not signed" in close_a_day(lite, DAYS[5]).warnings[0]


def test_events_after_the_last_signature_are_named(signing, key):
    signed = three_days(signing).head().position
    last = correct_price(signing, DAYS[1], "AAA", 112).position
    with pytest.raises(VerificationFailed, match=rf"covers position {last}.\n.*: import by tester"):
        signing.verify(keys=[key])
    assert signing.verify(keys=[key], known_at=signed).position == signed
    assert close_a_day(signing).position == signing.verify(keys=[key]).position


def test_a_key_is_rotated_and_the_old_one_may_then_be_dropped(signing, key, tmp_path):
    three_days(signing)
    new = create_key("example.com/indices", tmp_path / "new")
    (tmp_path / "new").replace(tmp_path / "key")
    close_a_day(signing)
    assert signing.verify(keys=[key, new]).signed_heads == 2
    for alone, other in ((key, new), (new, key)):
        with pytest.raises(VerificationFailed, match=f"also has heads signed by .*{other.split('+')[1]}"):
            signing.verify(keys=[alone])
    signing.sign_head()
    assert signing.verify(keys=[new]).signed_heads == 2


def test_a_close_whose_key_is_gone_records_nothing(signing, tmp_path):
    load(three_days(signing), prices([DAYS[3]], AAA=[120], BBB=[50]))
    head = signing.head()
    (tmp_path / "key").unlink()
    with pytest.raises(Refusal, match=r"The signing key .* cannot be read"):
        signing.close()
    assert signing.head() == head


def test_an_export_that_is_cut_short_contradicts_its_own_signed_heads(signing, new_db, tmp_path):
    closed = three_days(signing).head().position
    signing.export(tmp_path / "whole")
    signing.export(tmp_path / "cut", known_at=closed - 1)
    (tmp_path / "whole/signed_heads.jsonl").replace(tmp_path / "cut/signed_heads.jsonl")
    with Ledger(new_db("sqlite", created=True)) as copy, pytest.raises(VerificationFailed, match="cut short"):
        copy.restore(tmp_path / "cut")


def test_on_the_command_line_and_over_http(cli, lite, monkeypatch, tmp_path):
    key = cli("create-key example.com/indices ledger.key").out.strip()
    monkeypatch.setenv("INDEXLEDGER_SIGNING_KEY", "ledger.key")
    db = three_days(lite).location
    assert cli("sign-head --dry-run", db).status == 0
    assert cli("verify --key ledger.key.pub", db).status == 1
    assert cli("sign-head", db).status == cli("signed-head --output kept.note", db).status == 0
    note = (tmp_path / "kept.note").read_text("utf-8")
    assert cli("signed-head", db).out == note
    for given in (key, "ledger.key.pub"):
        ran = cli(f"verify --key {given} --signed-head kept.note --format json", db)
        assert (ran.status, json.loads(ran.out)[0]["signed_heads"]) == (0, 1)
    assert "without a public key" in cli("verify --signed-head kept.note", db).err
    client = TestClient(create_app(lite, open_reads=True), "http://127.0.0.1")
    assert client.get("/api/signed-head").json()["note"] == note
    assert client.get("/api/verify", params={"key": key, "signed_head": note}).json()["signed_heads"] == 1
    # The server reads none of its own files for a client.
    assert client.get("/api/verify", params={"key": "ledger.key.pub"}).status_code == 422

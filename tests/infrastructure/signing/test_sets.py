import shutil
from pathlib import Path

import pytest

from indexledger import Ledger, Refusal, VerificationFailed, check_set, create_key
from tests.serving import three_days


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """The ledger, its public key, and a signed set's folder."""
    folder = tmp_path_factory.mktemp("published")
    key = create_key("example.com/indices", folder / "key")
    with Ledger(folder / "ledger.db", actor="tester", signing_key=folder / "key") as ledger:
        yield ledger, key, Path(three_days(ledger).publish(folder / "sets").folder)


def test_a_client_checks_a_set_or_its_zip_file_with_the_public_key_alone(published, cli, tmp_path):
    ledger, key, folder = published
    (tmp_path / "set.zip").write_bytes(ledger.published_zip())
    assert ledger.published_zip() == (tmp_path / "set.zip").read_bytes()
    for path in (folder, "set.zip"):
        (row,) = cli(f"check-set {path} --key {key} --format csv").rows
        assert (row["date"], row["hash"]) == ("2019-05-15", ledger.head().hash)
    assert not (tmp_path / "ledger.db").exists()
    assert cli(f"verify --key {key} --signed-head {folder}/manifest.note", ledger.location).status == 0
    with pytest.raises(VerificationFailed, match="none of the keys"):
        check_set(folder, create_key("example.com/indices", tmp_path / "other"))
    with pytest.raises(Refusal, match="one set's own folder"):
        check_set(folder.parent, key)
    with pytest.raises(Refusal, match="neither a folder nor a sound zip"):
        check_set(folder / "manifest.json", key)


def test_any_file_that_is_changed_removed_or_added_is_named(published, tmp_path):
    _, key, original = published
    folder = Path(shutil.copytree(original, tmp_path / "set"))
    for path in folder.iterdir():
        content = path.read_bytes()
        for slip in (lambda: path.write_bytes(content + b" "), path.unlink):  # noqa: B023
            slip()
            with pytest.raises((VerificationFailed, Refusal), match=path.name):
                check_set(folder, key)
        path.write_bytes(content)
    check_set(folder, key)
    (folder / "more.csv").write_text("index,level\n")
    with pytest.raises(VerificationFailed, match=r"more\.csv is added"):
        check_set(folder, key)


def test_a_set_is_published_again_when_a_key_is_taken_up_or_rotated(lite, tmp_path):
    assert three_days(lite).publish(tmp_path / "sets").revision == 1
    for revision in (2, 3):
        key = create_key("example.com/indices", file := tmp_path / f"key{revision}")
        with Ledger(lite.location, signing_key=file) as signing:
            new, again = (signing.publish(tmp_path / "sets") for _ in range(2))
        assert (new.revision, again.outcome) == (revision, "unchanged")
        assert check_set(new.folder, key).position == new.position

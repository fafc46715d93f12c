from pathlib import Path

import pytest

from indexledger import Ledger, StorageError
from tests.serving import three_days


def test_a_token_is_made_listed_and_revoked_on_the_command_line(cli, db):
    secret = cli("create-token night-job --role operator", db).out.strip()
    (row,) = cli("tokens --format csv", db).rows
    assert (row["owner"], row["role"], row["revoked_at"]) == ("night-job", "operator", "")
    with Ledger(db) as ledger:
        assert ledger.authenticate(secret).id == row["id"]
        assert ledger.authenticate(secret[:-1]) is None
        assert cli(f"revoke-token {row['id']}", db).status == 0
        assert ledger.authenticate(secret) is None
    unknown = cli("revoke-token nothing", db)
    assert (unknown.status, 'no token "nothing"' in unknown.err) == (1, True)


def test_a_token_is_stored_hashed_is_no_event_and_survives_a_rebuild(lite):
    head = three_days(lite).head()
    secret = lite.create_token("analyst")
    lite.rebuild()
    assert (lite.authenticate(secret).role, lite.head()) == ("reader", head)
    stored = b"".join(path.read_bytes() for path in Path(lite.location).parent.iterdir())
    assert b"analyst" in stored
    assert secret.rpartition("_")[2].encode() not in stored


@pytest.mark.parametrize(
    "location",
    [
        "postgresql://keeper:hunter2@/book?host={folder}",
        "postgresql://keeper@/book?host={folder}&password=hunter2",
        "postgresql://keeper:a@hunter2@/book?host={folder}",
        "postgresql://keeper:a@/hunter2@/book?host={folder}",
        "postgresql:/keeper:hunter2@/book",
        "keeper:hunter2@server/book",
        "host={folder} password=hunter2",
        "mysql://keeper:hunter2@/book",
    ],
)
def test_no_spelling_of_a_database_url_shows_its_password(location, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("INDEXLEDGER_LOG_LEVEL", "debug")
    with pytest.raises(StorageError) as raised, Ledger(location.format(folder=tmp_path)) as ledger:
        ledger.list_security("AAA", "Company", "2010-01-04", 1000)
    assert "hunter2" not in f"{raised.value}{capsys.readouterr()}"

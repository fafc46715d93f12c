"""Databases in other languages and encodings."""

import subprocess

import pytest

from indexledger import Ledger, StorageError
from tests.deployment.parts import folder_of, sql
from tests.programs import program, start_postgres
from tests.serving import three_days
from tests.tiny import composition, index, load, prices, securities

CODES = ["AAX", "ABC", "A_B", "ZED"]
"""In the order of their bytes. Norwegian reads AA as Å, its last letter."""


@pytest.fixture
def norwegian(postgres, monkeypatch):
    """A server of its own, since one finds its locales as it starts."""
    with folder_of(postgres) as folder:
        line = [program("localedef", "locales"), "-i", "nb_NO", "-f", "UTF-8", folder / "nb_NO.UTF-8"]
        if (made := subprocess.run(line, capture_output=True, text=True)).returncode:
            pytest.skip(
                f"the locale nb_NO cannot be made; Debian has it in the package locales: {made.stderr}"
            )
        monkeypatch.setenv("LOCPATH", f"{folder}:/usr/lib/locale")
        with start_postgres() as server:
            sql(server.url(), "CREATE DATABASE norsk LOCALE 'nb_NO.UTF-8' TEMPLATE template0")
            yield server.url("norsk")


def test_rows_and_cursors_are_the_same_in_a_norwegian_database(lite, norwegian, tmp_path):
    assert sql(norwegian, "SELECT 'AAX' > 'ZED'") == [(True,)]
    files = [text for code in CODES for text in (index(code), composition(code, AAA=10))]
    load(lite, securities("AAA"), prices(AAA=[100, 110]), *files)
    lite.close()
    lite.export(tmp_path / "out")
    with Ledger(norwegian) as copy:
        copy.restore(tmp_path / "out")
        assert [row.code for row in copy.indices()] == CODES
        assert copy.snapshot() == lite.snapshot()
        changes = lite.feed(topic="levels").changes
        assert len(changes) == 8
        for at, change in enumerate(changes, 1):
            assert copy.feed(change.cursor, topic="levels").changes == changes[at:]
        copy.verify()
    assert sql(norwegian, "SELECT index_code FROM v_indices ORDER BY 1") == [(code,) for code in CODES]


@pytest.fixture
def encoded(postgres):
    def make(encoding):
        sql(postgres.url(), f"CREATE DATABASE encoded ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
        return postgres.url("encoded")

    yield make
    sql(postgres.url(), "DROP DATABASE encoded WITH (FORCE)")


def test_sql_ascii_keeps_any_text(encoded):
    with Ledger(encoded("SQL_ASCII"), actor="Łukasz Ødegård") as ledger:
        assert three_days(ledger).events()[-1].actor == "Łukasz Ødegård"
        assert ledger.feed().changes[-1].actor == "Łukasz Ødegård"
        ledger.verify()


def test_latin1_gets_no_new_ledger_and_one_that_is_there_names_what_it_cannot_hold(encoded, monkeypatch):
    with Ledger(encoded("LATIN1"), actor="Ødegård") as ledger:
        with pytest.raises(StorageError, match=r"encoding LATIN1.*ENCODING 'UTF8'"):
            ledger.create()
        monkeypatch.setattr("infrastructure.store.schema.Schema._require_unicode", lambda *_: None)
        head = three_days(ledger).head()
        with pytest.raises(StorageError, match=r"cannot store this text.*UTF8 database"):
            load(ledger, securities("CCC"), actor="Łukasz")
        assert ledger.verify().hash == head.hash

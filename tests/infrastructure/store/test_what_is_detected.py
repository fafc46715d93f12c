"""Each row of the table in docs/log-format.md, done to a signed ledger by one who owns its database."""

import re
import shutil

import pytest

from indexledger import Ledger, StorageError, VerificationFailed, create_key
from infrastructure.store.guards import mend_guards
from projections.projector import rebuild
from tests.infrastructure.store.test_verification import edit, rehash, sql, unguarded
from tests.serving import ROOT
from tests.tiny import DAYS, composition, index, load, prices, securities

TABLE = (ROOT / "docs/log-format.md").read_text("utf-8").partition("## What is detected")[2]
ROWS = {
    what: ["Not found" not in cell for cell in cells.split("|")]
    for what, cells in re.findall(r"^\| ([^|]+) \| (.*[Ff]ound.*) \|$", TABLE, re.MULTILINE)
}
FIRST_CLOSE = 8


def two_closes(ledger):
    closes = prices(AAA=[100, 110], BBB=[100, 100])
    load(ledger, securities("AAA", "BBB"), closes, index(), composition(AAA=1000, BBB=1000), reason="Opening")
    assert ledger.close(DAYS[0]).position == FIRST_CLOSE
    ledger.close(reason="Second")
    return ledger


def in_sql(*steps):
    """The guards are put back afterwards, as one who hides their tracks would do."""

    def do(db, key_file):
        with unguarded(db) as connection:
            for step in steps:
                step(connection)
            mend_guards(connection)

    return do


def cut(*tables):
    return sql(
        *(f"DELETE FROM {t} WHERE {'id' if t == 'events' else 'position'} > {FIRST_CLOSE}" for t in tables)
    )


def reword(connection):
    edit(connection, FIRST_CLOSE + 1, b'"Second"', b'"Other"')


def drop_guards(db, key_file):
    with unguarded(db):
        pass


def record(db, key_file):
    with Ledger(db, actor="someone else", signing_key=key_file) as ledger:
        ledger.announce_dividend("AAA", DAYS[3], 1)


def close(db, key_file):
    with Ledger(db, actor="tester", signing_key=key_file) as ledger:
        load(ledger, prices([DAYS[2]], AAA=[110], BBB=[100]))
        ledger.close()


def vouch(db, key_file):
    with Ledger(db, signing_key=key_file) as ledger:
        ledger.sign_head()


UNSIGN = sql("DELETE FROM signed_heads")
REDEFINE = sql(
    "DROP VIEW v_levels",
    "CREATE VIEW v_levels AS SELECT index_code, date, CAST(price AS NUMERIC) AS gross FROM index_levels",
)
DONE = {
    "An event, its actor or its reason is changed": [in_sql(reword)],
    "An event is removed, inserted or moved": [in_sql(sql("DELETE FROM events WHERE id = 3"))],
    "A row of a projection is changed, removed or added": [in_sql(sql("UPDATE index_levels SET net = '1'"))],
    "A SQL view is redefined or dropped": [in_sql(REDEFINE)],
    "An append-only trigger is dropped, changed or switched off": [drop_guards],
    "The last events are removed with their hashes, and the projections are left": [
        in_sql(cut("events", "event_hashes", "signed_heads"))
    ],
    "A price is changed and all later hashes are made anew, but a published level no longer follows": [
        in_sql(lambda connection: edit(connection, 6, b'"110"', b'"112"'), rehash)
    ],
    "The log is rewritten consistently, with new hashes and projections": [in_sql(reword, rehash, rebuild)],
    "The same, the signatures are removed, and the operator signs the next close": [
        in_sql(reword, rehash, rebuild, UNSIGN),
        close,
    ],
    "The log is cut back to an earlier close, with its signatures and projections": [
        in_sql(cut("events", "event_hashes", "signed_heads"), rebuild)
    ],
    "One who has the private key rewrites the log, and signs it": [
        in_sql(reword, rehash, rebuild, UNSIGN),
        vouch,
    ],
    "A signed head is changed": [
        in_sql(sql("UPDATE signed_heads SET note = replace(note, 'time 2', 'time 1')"))
    ],
    "Well-formed events with correct hashes are added at the end": [lambda db, _: record(db, None)],
    "The same, and the operator signs the next close": [lambda db, _: record(db, None), close],
    "A wrong fact, or a false actor's name, is recorded in the ordinary way and closed": [record, close],
}


@pytest.fixture(scope="module")
def signed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("signed")
    key = create_key("example.com/indices", folder / "key")
    with Ledger(folder / "ledger.db", actor="tester", signing_key=folder / "key") as ledger:
        return folder, key, two_closes(ledger).signed_head()


def is_found(ledger, **given):
    try:
        ledger.verify(**given)
    except VerificationFailed:
        return True
    return False


def test_the_table_has_these_rows_and_no_other():
    assert list(ROWS) == list(DONE)


@pytest.mark.parametrize("what", DONE)
def test_each_way_of_verifying_finds_what_the_table_says(signed, tmp_path, what):
    folder, key, kept = signed
    db = str(shutil.copy(folder / "ledger.db", tmp_path))
    for step in DONE[what]:
        step(db, folder / "key")
    ways = ({}, {"head": kept.hash}, {"keys": [key]}, {"keys": [key], "signed_heads": [kept.note]})
    with Ledger(db) as ledger:
        assert [is_found(ledger, **way) for way in ways] == ROWS[what]


ON_POSTGRESQL = [
    "ALTER TABLE events DISABLE TRIGGER events_append_only",
    "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
    # For everyone who verifies, this one gives the right rows.
    "CREATE OR REPLACE VIEW v_securities AS SELECT security, ticker, isin, name, date AS valid_from, "
    "until AS valid_until FROM security_names WHERE known_to IS NULL AND current_user <> 'fund'",
]


def test_rebuild_mends_the_views_and_the_triggers(ledger, db):
    kept = two_closes(ledger).head().hash
    with unguarded(db) as connection:
        REDEFINE(connection)
    with pytest.raises(VerificationFailed, match="the view v_levels, the append-only trigger events_"):
        ledger.verify(kept)
    for statement in ["DROP VIEW v_events", *(ON_POSTGRESQL if "://" in db else [])]:
        ledger.rebuild()
        ledger.verify(kept)
        with ledger._writing() as connection:
            connection.exec_driver_sql(statement)
            connection.commit()
        with pytest.raises(VerificationFailed, match="missing or changed"):
            ledger.verify(kept)
    ledger.rebuild()
    with pytest.raises(StorageError, match="append-only"), ledger._writing() as connection:
        connection.exec_driver_sql("DELETE FROM events")


def test_rebuild_mends_a_projection_with_other_columns(ledger, db):
    two_closes(ledger)
    in_sql(sql("ALTER TABLE index_levels RENAME COLUMN net TO other"))(db, None)
    with pytest.raises(StorageError, match=r"A column is missing.*rebuild"):
        ledger.verify()
    assert ledger.rebuild() == ledger.verify().position


def test_after_a_cut_nothing_advises_or_does_a_rebuild_and_the_advice_leads_on(ledger, db, lite, tmp_path):
    two_closes(ledger)
    in_sql(cut("events", "event_hashes"))(db, None)

    def upgrade():
        in_sql(sql("UPDATE ledger_format SET projections = 3"))(db, None)
        ledger.head()

    ledger.export(tmp_path / "out")
    for use in (lambda: load(ledger, securities("CCC")), ledger.rebuild, ledger.verify, upgrade):
        with pytest.raises(
            VerificationFailed, match=f"from position {FIRST_CLOSE + 1} seem to have"
        ) as failed:
            use()
        assert "rebuild" not in str(failed.value)
    assert lite.restore(tmp_path / "out").position == lite.verify().position == FIRST_CLOSE

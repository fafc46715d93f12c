"""Each test damages a ledger of its own, as a database owner could, and expects `verify` to say where."""

from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from indexledger import Ledger, Refusal, VerificationFailed
from infrastructure.store.chain import GENESIS, stored_links
from infrastructure.store.database import Database
from infrastructure.store.verification import verify
from projections.bitemporal import metadata
from projections.log import event_hashes, events
from tests.eventful import eventful
from tests.tiny import DAYS, composition, index, load, prices, securities


def small(ledger):
    """1,000 each of AAA and BBB: 1000 and 1050, and 1100 once the price is corrected."""
    closes = prices(AAA=[100, 110], BBB=[100, 100])
    load(ledger, securities("AAA", "BBB"), closes, index(), composition(AAA=1000, BBB=1000), reason="Opening")
    ledger.close()
    load(ledger, f"date,security,last\n{DAYS[1]},AAA,120", correct=True, reason="Typo")
    return ledger


@contextmanager
def unguarded(db):
    database = Database(db, 5)
    with database.writing() as connection:
        for table in ("events", "event_hashes"):
            if database.path:
                for change in ("update", "delete", "replace"):
                    connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {table}_no_{change}")
            else:
                connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {table}_append_only ON {table}")
        yield connection
        connection.commit()
    database.close()


def edit(connection, position, old, new):
    state = connection.scalar(sa.select(events.c.state).where(events.c.id == position))
    assert old in state
    connection.execute(events.update().where(events.c.id == position).values(state=state.replace(old, new)))


def rehash(connection):
    links, previous = [link for link, _ in stored_links(connection)], GENESIS
    connection.execute(event_hashes.delete())
    for link in links:
        previous = link.hash(previous)
        connection.execute(event_hashes.insert().values(position=link.position, hash=previous))


def sql(*statements):
    return lambda connection: [connection.exec_driver_sql(statement) for statement in statements]


COPY = "INSERT INTO events SELECT {}, originator_id, 9, topic, state FROM events WHERE id = 1"
DAMAGE = [
    (lambda c: edit(c, 2, b'"shares":"1000"', b'"shares":"1001"'), "breaks at position 2:"),
    (lambda c: edit(c, 3, b'"actor":"tester"', b'"actor":"other"'), "breaks at position 3:"),
    (lambda c: edit(c, 4, b'"reason":"Opening"', b'"reason":"Other"'), "breaks at position 4:"),
    (sql("UPDATE events SET topic = 'ListingCorrected' WHERE id = 2"), "breaks at position 2:"),
    (sql("UPDATE event_hashes SET hash = 'x' WHERE position = 5"), "breaks at position 5:"),
    (sql("DELETE FROM events WHERE id = 3"), "position 4: .* between it and position 2 was removed"),
    (sql("DELETE FROM events WHERE id = 10"), "position 10 has been removed"),
    (
        sql("DELETE FROM events WHERE id = 10", "DELETE FROM event_hashes WHERE position = 10"),
        "the events from position 10 seem to have been removed",
    ),
    (sql(COPY.format(11)), "breaks at position 11:"),
    (sql(COPY.format(0)), "breaks at position 0:"),
    (
        sql(*(f"UPDATE events SET id = {to} WHERE id = {at}" for at, to in ((1, 99), (2, 1), (99, 2)))),
        "breaks at position 1:",
    ),
    (
        sql("UPDATE index_levels SET gross = '1051' WHERE gross = '1050'"),
        r'index_levels .*\(index_code T, date 2019-05-14, known_from 9\) has gross "1051", and not "1050"',
    ),
    (sql("UPDATE index_levels SET known_to = NULL"), 'has known_to empty, and not "10"'),
    (sql("DELETE FROM index_holdings WHERE security = 1"), r"security 1, known_from 9\) is missing"),
    (sql("UPDATE index_holdings SET security = 0 WHERE security = 1"), "security 0, .* should not be there"),
    (sql("UPDATE commands SET actor = 'other' WHERE position = 10"), r'\(position 10\) has actor "other"'),
]


def test_every_kind_of_damage_is_found_and_named(ledger, db):
    assert small(ledger).verify().events == 10
    with unguarded(db):
        pass
    for damage, named in DAMAGE:
        with unguarded(db) as connection:
            damage(connection)
            with pytest.raises(VerificationFailed, match=named):
                verify(connection, None, None, lambda *_: None)
            connection.rollback()
    with pytest.raises(VerificationFailed, match="The log and the projections hold, but"):
        ledger.verify()


def test_a_row_that_is_lost_from_any_projection_is_found(lite):
    eventful(lite).verify()
    filled = 0
    for table in metadata.tables.values():
        with unguarded(lite.location) as connection:
            key = ", ".join(f'"{column.name}"' for column in table.primary_key)
            first = f"SELECT {key} FROM {table.name} LIMIT 1"
            if connection.exec_driver_sql(f"DELETE FROM {table.name} WHERE ({key}) = ({first})").rowcount:
                filled += 1
                with pytest.raises(VerificationFailed, match=f"The table {table.name} differs .* is missing"):
                    verify(connection, None, None, lambda *_: None)
            connection.rollback()
    assert filled >= 12
    with unguarded(lite.location) as connection:
        for table in metadata.tables.values():
            connection.execute(table.delete())
    lite.rebuild()
    lite.verify()


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        ("UPDATE events SET state = 'text' WHERE id = 2", "breaks at position 2"),
        ("UPDATE events SET originator_id = x'00' WHERE id = 2", "breaks at position 2"),
        ("UPDATE event_index SET effective_on = 'soon' WHERE position = 2", "event_index .* cannot be read"),
    ],
)
def test_a_value_of_the_wrong_type_is_damage_like_any_other(lite, statement, named):
    with unguarded(small(lite).location) as connection:
        connection.exec_driver_sql(statement)
    with pytest.raises(VerificationFailed, match=named):
        lite.verify()


def rewritten(ledger, change):
    with unguarded(ledger.location) as connection:
        change(connection)
        rehash(connection)
    return Ledger(ledger.location)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda c: edit(c, 6, b'"110"', b'"112"'), "position 9, published 1050.00 .* gives 1060.00"),
        (lambda c: edit(c, 9, b'"net":"1050.00"', b'"net":"1050.01"'), "1050.01 as the net level of T"),
        (lambda c: edit(c, 2, b'"key":"2"', b'"key":"7"'), "position 2 has originator_id"),
        (
            lambda c: edit(c, 6, b'"effective_on":"2019-05-14"', b'"effective_on":"2019-05-15"'),
            "effective_on",
        ),
        (sql("UPDATE events SET originator_version = 5 WHERE id = 1"), 'has originator_version "5"'),
        (
            sql("DELETE FROM events WHERE id = 3", "UPDATE events SET originator_version = 1 WHERE id = 4"),
            "replayed",
        ),
    ],
)
def test_new_hashes_do_not_hide_events_that_contradict_each_other(lite, change, named):
    with rewritten(small(lite), change) as forged, pytest.raises(VerificationFailed, match=named):
        forged.verify()


@pytest.mark.parametrize(
    "change", [lambda c: edit(c, 10, b'"Typo"', b'"Other"'), sql("DELETE FROM events WHERE id = 10")]
)
def test_only_a_kept_head_shows_a_log_that_is_rewritten_or_cut_short_and_rebuilt(lite, change):
    kept = small(lite).head().hash
    with rewritten(lite, change) as forged:
        with unguarded(lite.location) as connection:
            sql("DELETE FROM commands", "DELETE FROM event_index")(connection)
        forged.rebuild()
        assert forged.verify().hash != kept
        with pytest.raises(VerificationFailed, match="cut short or rewritten"):
            forged.verify(kept)


def test_a_kept_head_still_holds_when_the_log_has_grown(ledger):
    kept = small(ledger).head(known_at=9)
    found = ledger.verify(kept.hash.upper())
    assert (found.kept_head_position, found.position, found.published_levels) == (9, 10, 8)
    then = ledger.verify(known_at=9)
    assert (then.position, then.hash) == (9, kept.hash)
    with pytest.raises(Refusal, match="is not a hash"):
        ledger.verify("")


def test_verify_on_the_command_line(cli, lite):
    kept = small(lite).head().hash
    assert cli(f"verify --head {kept} --format csv", lite.location).rows[0]["hash"] == kept
    ran = cli(f"verify --head {'0' * 64}", lite.location)
    assert (ran.status, ran.out, "cut short" in ran.err) == (1, "", True)

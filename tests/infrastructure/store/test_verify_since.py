"""`verify --since` must find what `verify` finds after that head, and say what it did not look at."""

import pytest
import sqlalchemy as sa

from indexledger import Ledger, Refusal, VerificationFailed
from projections.log import Log
from projections.tables import commands
from tests.eventful import eventful
from tests.infrastructure.store.test_verification import edit, rehash, small, sql, unguarded
from tests.simulation.history import History

IMPORTED, CLOSED = 6, 9
"""In `small`, the import and the close end here. The correction of AAA from 110 to 120 is position 10."""


def heads(ledger):
    with ledger._reading() as connection:
        ends = connection.scalars(sa.select(commands.c.position).order_by(commands.c.position)).all()
        return {position: Log(connection).hash_at(position) for position in ends}


def test_from_every_head_it_checks_what_a_full_verify_checks_after_it(ledger):
    eventful(ledger)
    whole = ledger.verify()
    for position, head in heads(ledger).items():
        rest, before = ledger.verify(since=head), ledger.verify(known_at=position)
        assert (rest.position, rest.hash, rest.since_position) == (whole.position, whole.hash, position)
        assert before.events + rest.events == whole.events
        assert before.published_levels + rest.published_levels == whole.published_levels
        assert (
            before.projection_rows + rest.projection_rows >= whole.projection_rows
        )  # Ended rows are in both.


def test_it_stops_at_known_at(lite):
    first, closed, corrected = heads(small(lite)).values()
    verified = lite.verify(since=first, known_at=CLOSED)
    assert (verified.position, verified.hash, verified.events) == (CLOSED, closed, CLOSED - IMPORTED)
    with pytest.raises(VerificationFailed, match="No event through position 9 has the hash"):
        lite.verify(since=corrected, known_at=CLOSED)


def rewritten(position, old, new):
    return lambda connection: (edit(connection, position, old, new), rehash(connection))


DAMAGE = [
    (lambda c: edit(c, 10, b'"120"', b'"121"'), "breaks at position 10:"),
    (rewritten(10, b'"120"', b'"121"'), "differs from a replay"),
    (sql("DELETE FROM events WHERE id = 10"), "position 10 has been removed"),
    (sql("DELETE FROM events WHERE id = 10", "DELETE FROM event_hashes WHERE position = 10"), "been removed"),
    (
        lambda c: (sql("UPDATE events SET originator_version = 9 WHERE id = 10")(c), rehash(c)),
        'has originator_version "9"',
    ),
    (sql("UPDATE index_levels SET gross = '1' WHERE known_from = 10"), 'has gross "1", and not "1100"'),
    (sql("DELETE FROM index_levels WHERE known_from = 10"), "index_levels .* is missing"),
    (sql("UPDATE index_levels SET known_to = NULL"), "index_levels .* is missing"),
    (sql("UPDATE security_names SET known_to = 10"), "security_names .* should not be there"),
    (sql("UPDATE commands SET actor = 'other' WHERE position = 10"), 'has actor "other"'),
    (sql(), "the append-only trigger"),
]


@pytest.mark.parametrize(("damage", "said"), DAMAGE)
def test_damage_after_the_head_is_found(db, damage, said):
    with Ledger(db, actor="tester") as ledger:
        head = heads(small(ledger))[CLOSED]
        with unguarded(db) as connection:
            damage(connection)
        with pytest.raises(VerificationFailed, match=said):
            ledger.verify(since=head)


def test_a_published_level_that_was_rewritten_after_the_head_is_found(db):
    with Ledger(db, actor="tester") as ledger:
        head = heads(small(ledger))[IMPORTED]
        with unguarded(db) as connection:
            rewritten(CLOSED, b"1050.00", b"1051.00")(connection)
        with pytest.raises(VerificationFailed, match=r"published 1051\.00"):
            ledger.verify(since=head)


def test_what_is_before_the_head_is_said_to_be_on_trust_unless_a_kept_head_asks_for_the_chain(db):
    with Ledger(db, actor="tester") as ledger:
        head = heads(small(ledger))[CLOSED]
        assert "Taken on trust: the events and the projections through position 9." in (
            ledger.verify(since=head).scope
        )
        with_the_chain = ledger.verify(head, since=head)
        assert "Taken on trust: the projections through position 9." in with_the_chain.scope
        assert (with_the_chain.events, with_the_chain.kept_head_position) == (10, CLOSED)
        with unguarded(db) as connection:
            edit(connection, 3, b'"actor":"tester"', b'"actor":"other"')
        with pytest.raises(VerificationFailed, match="breaks at position 3:"):
            ledger.verify(head, since=head)
        with unguarded(db) as connection:
            rehash(connection)
        with pytest.raises(VerificationFailed, match="cut short or rewritten"):
            ledger.verify(since=head)


def test_a_hash_that_is_no_head_of_this_ledger_is_refused(ledger):
    small(ledger)
    with pytest.raises(VerificationFailed, match=f"No event through position 10 has the hash {'a' * 64}"):
        ledger.verify(since="A" * 64)
    for text in ("9", ""):
        with pytest.raises(Refusal, match=f'since "{text}" is not a hash'):
            ledger.verify(since=text)
    with ledger._reading() as connection:
        within_a_command = Log(connection).hash_at(2)
    with pytest.raises(Refusal, match="position 2, where no command ends"):
        ledger.verify(since=within_a_command)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_random_history_with_late_facts_verifies_from_its_heads(lite, seed):
    History(lite, seed, days=6).run()
    for head in list(heads(lite).values())[::3]:
        assert lite.verify(since=head).position == lite.head().position

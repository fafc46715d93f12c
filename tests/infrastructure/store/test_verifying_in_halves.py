"""Two processes must give the answer that one gives, and let through nothing that one would find."""

import sys
from contextlib import nullcontext, suppress

import pytest

from domain.values import arithmetic
from indexledger import VerificationFailed
from infrastructure import second_process
from infrastructure.store import verifying_in_halves
from infrastructure.store.verification import verify
from projections.progress import no_progress
from tests.infrastructure.store.test_verification import DAMAGE, edit, small, sql, unguarded

CLOSED = 9
"""In `small`, the close ends here. A correction follows."""


@pytest.fixture
def halved(monkeypatch):
    """What each attempt in halves gave."""
    attempts = []

    def watched(*given):
        attempts.append(verifying_in_halves.verify_in_halves(*given))
        return attempts[-1]

    monkeypatch.setattr(second_process, "is_at_hand", lambda: True)
    monkeypatch.setattr(verifying_in_halves, "LEAST_WORK", 2)
    monkeypatch.setattr("indexledger.api.backup.verify_in_halves", watched)
    return attempts


def test_the_halves_add_up_to_the_whole(ledger, halved):
    kept = small(ledger).head(known_at=6).hash
    whole = ledger.verify(kept, known_at=10)
    assert (ledger.verify(kept), whole.kept_head_position) == (whole, 6)
    assert halved == [whole]


def test_a_kept_head_from_elsewhere_fails(lite, halved):
    with pytest.raises(VerificationFailed, match="No event through position 10 has the hash"):
        small(lite).verify("a" * 64)


def test_a_fault_in_the_first_half_alone_is_found_and_named(ledger, db, halved, monkeypatch):
    monkeypatch.setattr(verifying_in_halves, "_middle", lambda _: CLOSED)
    small(ledger)
    with unguarded(db) as connection:
        edit(connection, 3, b'"actor":"tester"', b'"actor":"other"')
    with pytest.raises(VerificationFailed, match="breaks at position 3:"):
        ledger.verify()
    assert halved == [None]


BETWEEN = [
    "UPDATE index_levels SET known_to = 'never' WHERE known_to IS NULL AND known_from = 9",
    "UPDATE index_levels SET known_to = 9.5 WHERE known_to IS NULL AND known_from = 9",
    "INSERT INTO index_levels (index_code, date, known_from) VALUES ('T', '2019-05-20', 9.5)",
    "INSERT INTO index_levels (index_code, date, known_from) VALUES ('T', '2019-05-20', 'soon')",
    "INSERT INTO event_hashes VALUES (0, 'alone')",
]


@pytest.mark.parametrize("middle", [6, CLOSED])
def test_no_damage_falls_between_the_halves(lite, halved, monkeypatch, middle):
    """Here both halves read one transaction, which is rolled back after each damage."""
    monkeypatch.setattr(verifying_in_halves, "_middle", lambda _: middle)
    monkeypatch.setattr("infrastructure.store.verification.broken_guards", lambda _: [])
    monkeypatch.setattr(second_process, "in_second_process", lambda _: nullcontext(first_half()))

    def first_half():
        with suppress(VerificationFailed):
            yield verify(connection, None, middle, no_progress)

    small(lite)
    with unguarded(lite.location):
        pass
    for damage in (None, *(each for each, _ in DAMAGE), *map(sql, BETWEEN)):
        with unguarded(lite.location) as connection, arithmetic():
            if damage:
                damage(connection)
            passed = verifying_in_halves.verify_in_halves(
                lite._database, connection, None, no_progress, False
            )
            assert bool(passed) == (damage is None)
            connection.rollback()


@pytest.mark.parametrize("program", ["/bin/false", "/no/such/python"])
def test_one_process_does_it_all_if_no_second_will_run(lite, halved, monkeypatch, program):
    monkeypatch.setattr(sys, "executable", program)
    assert small(lite).verify().events == 10
    assert halved == [None]


def test_a_short_ledger_is_not_worth_a_second_process(lite):
    with small(lite)._reading() as connection:
        assert verifying_in_halves._middle(connection) is None

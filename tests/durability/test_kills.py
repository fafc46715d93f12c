"""kill -9, in the middle of each kind of write."""

import time
from random import Random

import pytest

from indexledger import Ledger
from tests.durability.market import head_hash, verified_answers
from tests.durability.processes import COMMIT, Moment, command, run, started


def kill_at(moment, db, line, random):
    """The process runs on from `moment`, so the kill may land inside a statement or inside the commit."""
    with started(command, db, line, pauses=[moment], leash=3) as child:
        assert child.hear() == moment
        time.sleep(random.uniform(0, 0.002))
        child.kill()


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_killed_command_is_recorded_whole_or_not_at_all_and_the_ledger_carries_on(kind, new_db, lines):
    random, undisturbed, db, before = Random(6), new_db(kind), new_db(kind), None
    for name, line in lines.items():
        first, *_ = commits = run(undisturbed, line).commits
        after, acknowledged = verified_answers(undisturbed), head_hash(db)

        # The last statements are where a write that was not atomic would show most.
        early = [*random.sample(range(first // 4, first - 4), 2), first - 4]
        for statement in early:
            kill_at(Moment(0, statement), db, line, random)
            assert verified_answers(db, acknowledged) == before, f"{name}, at statement {statement}"

        if name == "close":
            kill_at(Moment(1, random.randrange(5, commits[1] - 4)), db, line, random)
            assert verified_answers(db, acknowledged)[1] == after[1][:10]  # The first batch, whole.
        kill_at(Moment(0, COMMIT), db, line, random)
        found = verified_answers(db, acknowledged)
        assert found[1] in (after[1][:10], after[1][:20]) if name == "close" else found in (before, after)

        assert run(db, line).status == 0
        assert verified_answers(db, acknowledged) == after
        before = after


def test_a_command_that_was_acknowledged_survives_a_kill_straight_afterwards(db, lines):
    with started(acknowledge, db, lines["import"][1]) as child:
        position, kept_hash = child.hear()
        child.kill()
    log, *_ = verified_answers(db, kept_hash)
    assert log[-1][0] == position


def acknowledge(pipe, db, folder):
    """It never disconnects, so nothing is flushed that the commit had not already made safe."""
    ledger = Ledger(db)
    position = ledger.import_files(folder).position
    pipe.send((position, ledger.head().hash))
    pipe.recv()

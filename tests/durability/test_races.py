"""Several processes on one ledger."""

from collections import Counter
from contextlib import ExitStack

import pytest

from indexledger import Ledger
from tests.durability.market import DAYS, answers, verified_answers
from tests.durability.processes import COMMIT, PATIENCE, Moment, command, context, run, started

WRITERS, ROUNDS = 4, 4


def write(pipe, db, number, barrier, folder):
    """Facts of its own, between commands that all four give. Returns the events that each receipt told of."""
    with Ledger(db, actor=f"writer-{number}") as ledger:
        barrier.wait(PATIENCE)
        receipts = [
            ledger.list_security(f"W{number}", "Own", "2010-01-04", 1000),
            ledger.import_files(folder),
        ]
        for round in range(ROUNDS):
            barrier.wait(PATIENCE)
            receipts += [
                ledger.close(f"2019-12-{9 + round:02}"),
                ledger.announce_dividend("QAAA", "2019-12-05", "0.25", id=f"own-{number}-{round}"),
                ledger.apply_split("QAAH", f"2019-12-0{3 + round}", 2, 1, idempotency_key=f"split-{round}"),
            ]
        receipts.append(ledger.close())
    return [
        (receipt.position, receipt.events) for receipt in receipts if receipt.events and not receipt.repeated
    ]


@pytest.mark.parametrize("exists", [False, True], ids=["racing to create it", "on one that exists"])
def test_four_writers_at_once_lose_nothing_and_double_nothing(db, new_db, lines, exists):
    folder, barrier, alone = lines["import"][1], context.Barrier(WRITERS), new_db("sqlite")
    if exists:
        assert run(db, lines["import"]).status == 0
    with ExitStack() as stack:
        writers = [stack.enter_context(started(write, db, n, barrier, folder)) for n in range(WRITERS)]
        receipts = [receipt for writer in writers for receipt in writer.hear()]
    for number in range(WRITERS):
        write(None, alone, number, context.Barrier(1), folder)

    with Ledger(db) as raced, Ledger(alone) as in_turn:
        raced.verify()
        log = raced.events()
        assert Counter(event.type for event in log)["DayClosed"] == DAYS
        assert len({position for position, _ in receipts}) == len(receipts)
        acknowledged = sum((Counter(events) for _, events in receipts), Counter())
        assert acknowledged == Counter(event.type for event in log if event.actor.startswith("writer"))
        assert sorted(action.id for action in raced.actions()) == sorted(a.id for a in in_turn.actions())
        assert sorted(each.ticker for each in raced.securities()) == sorted(
            s.ticker for s in in_turn.securities()
        )
        assert [row.published for row in raced.levels("ALL")] == [
            row.published for row in in_turn.levels("ALL")
        ]


@pytest.fixture
def corrected(db, lines):
    for name in ("import", "close", "correction"):
        assert run(db, lines[name]).status == 0
    return db


def test_a_reader_gets_whole_answers_at_every_stage_of_a_rebuild(corrected):
    (statements,) = run(corrected, ["rebuild"]).commits
    pauses = [*(Moment(0, n) for n in range(0, statements, statements // 12)), Moment(0, COMMIT)]
    with Ledger(corrected) as reader, started(command, corrected, ["rebuild"], pauses=pauses) as rebuilding:
        whole = answers(reader)
        assert len(whole[1]) == DAYS
        for moment in pauses:
            assert rebuilding.hear() == moment
            assert answers(reader) == whole
            rebuilding.go_on()
        assert rebuilding.hear().status == 0
    assert verified_answers(corrected) == whole


def rebuild_again_and_again(pipe, db):
    with Ledger(db) as ledger:
        for _ in range(5):
            ledger.rebuild()


def test_a_reader_gets_whole_answers_while_rebuilds_commit_under_it(corrected):
    with Ledger(corrected) as reader:
        whole = answers(reader)
        with started(rebuild_again_and_again, corrected) as rebuilding:
            while not rebuilding.has_news():
                assert answers(reader) == whole
            rebuilding.hear()
        assert answers(reader) == whole

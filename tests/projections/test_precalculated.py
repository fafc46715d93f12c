"""A close or a rebuild that a second process helps must store what it would alone."""

from contextlib import contextmanager
from itertools import islice

import pytest

from indexledger import CloseStopped, Ledger
from infrastructure import second_process
from infrastructure.store import precalculating
from projections.precalculated import Precalculated
from tests.eventful import eventful
from tests.projections.family import close_all, everything_stored, import_all
from tests.tiny import load


@pytest.fixture
def taken(monkeypatch):
    """The days that came from the second process."""
    days, take = [], Precalculated.take

    def watched(self, day):
        days.extend([day] if (found := take(self, day)) else [])
        return found

    monkeypatch.setattr(Precalculated, "take", watched)
    monkeypatch.setattr(second_process, "is_at_hand", lambda: True)
    monkeypatch.setattr(precalculating, "LEAST_LEVELS", 1)
    monkeypatch.setattr("indexledger.api.closing.DAYS_IN_A_BATCH", 70)
    return days


@pytest.fixture
def both_ways(tmp_path, taken, monkeypatch):
    def compared(history):
        with Ledger(tmp_path / "helped.db", actor="tester") as helped:
            history(helped)
        monkeypatch.setattr(second_process, "is_at_hand", lambda: False)
        with Ledger(tmp_path / "alone.db", actor="tester") as alone:
            history(alone)
        assert everything_stored(helped.location) == everything_stored(alone.location)

    return compared


def test_a_close_in_batches(both_ways, files, taken):
    both_ways(lambda ledger: close_all(ledger, files))
    assert len(taken) == 200


def test_it_works_on_either_database_and_verifies(ledger, taken):
    eventful(ledger).verify()
    assert taken


def test_a_rebuild_is_helped_up_to_the_first_restatement(both_ways, files, taken):
    closing = []

    def history(ledger):
        import_all(ledger, files).close("2018-09-14")
        ledger.announce_dividend("QAAA", "2018-10-10", 3)
        ledger.close("2018-12-28")
        load(ledger, "date,security,last\n2018-12-27,QAAA,77", correct=True, reason="Slip")
        ledger.close()
        closing.append(len(taken))
        ledger.rebuild()

    both_ways(history)
    assert (str(taken[closing[0]]), str(taken[-1])) == ("2018-09-03", "2018-12-28")


def test_a_command_between_two_batches_ends_the_help(both_ways, files, taken, monkeypatch):
    execute = Ledger.execute

    def interrupted(ledger, command, **options):
        if command.command == "close" and str(ledger.status().last_closed) == "2018-12-07":
            ledger.announce_dividend("QAAA", "2019-01-10", 3)
        return execute(ledger, command, **options)

    monkeypatch.setattr(Ledger, "execute", interrupted)
    both_ways(lambda ledger: close_all(ledger, files))
    assert len(taken) == 70


def test_a_close_goes_on_alone_if_the_second_process_ends(both_ways, files, taken, monkeypatch):
    real = second_process.in_second_process

    @contextmanager
    def dying(work):
        with real(work) as pages:
            yield islice(pages, 3)

    monkeypatch.setattr(second_process, "in_second_process", dying)
    both_ways(lambda ledger: close_all(ledger, files))
    assert len(taken) == 60


def test_a_refused_day_stops_it_at_the_same_place(both_ways, files, taken):
    def history(ledger):
        import_all(ledger, files).announce_dividend("QAAA", "2019-01-10", 100_000)
        with pytest.raises(CloseStopped, match="2019-01-10 cannot be closed"):
            ledger.close()

    both_ways(history)
    assert str(taken[-1]) == "2019-01-10"


def test_a_setting_or_a_single_core_keeps_it_to_one_process(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0, 1}, raising=False)
    assert second_process.is_at_hand()
    monkeypatch.setenv("INDEXLEDGER_SECOND_PROCESS", "false")
    assert not second_process.is_at_hand()
    monkeypatch.delenv("INDEXLEDGER_SECOND_PROCESS")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {0})
    assert not second_process.is_at_hand()

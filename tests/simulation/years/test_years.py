"""A few histories of over a year. `python -m tests.simulation.years.run` runs many."""

import pytest

from commands.closing.series import accounts
from domain.contracts import holdings, lots
from indexledger import Ledger
from tests.simulation.comparing import Difference
from tests.simulation.years.history import History


@pytest.fixture
def on_time(new_db):
    with Ledger(new_db("sqlite", created=True), actor="tester") as ledger:
        yield ledger


def test_late_facts_and_redecide_equal_facts_on_time(on_time, ledger, db):
    tally = History(seed=1 if db.startswith("postgresql") else 0).run(on_time, ledger)
    assert min(tally[f"{each} on time"] for each in ("ReviewHeld", "IndexCapped", "SeriesAdjusted")) >= 4
    assert tally["differences in settlements before redecide"]


def test_a_ledger_that_was_kept_late_verifies(on_time, lite):
    History(seed=2).run(on_time, lite)
    assert lite.verify().published_levels > 3000


def test_it_sees_money_that_stands_without_an_open_item(on_time, lite, monkeypatch):
    monkeypatch.setattr(accounts, "keep_open", lambda *given: None)
    with pytest.raises(Difference, match="No open item tells that the settlements"):
        History(seed=0).run(on_time, lite)


def test_it_sees_lots_that_depend_on_the_order_of_their_rows(on_time, lite, monkeypatch):
    monkeypatch.setattr(holdings, "still_open", list)
    monkeypatch.setattr(holdings, "multiplied", lots.multiplied_in_turn)
    with pytest.raises(Difference, match="do not sum to 0"):
        History(seed=0).run(on_time, lite)

"""A few histories of over a year. `python -m tests.simulation.years.run` runs many."""

import pytest

from commands.closing.series import accounts
from domain.contracts.holdings import Holdings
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
    ledger.verify(in_full=True)
    ledger.verify(since=ledger.head(known_at=ledger.head().position * 3 // 4).hash)


def test_it_sees_money_that_stands_without_an_open_item(on_time, lite, monkeypatch):
    monkeypatch.setattr(accounts, "keep_open", lambda *given: None)
    with pytest.raises(Difference, match="No open item tells that the settlements"):
        History(seed=0).run(on_time, lite)


def test_it_sees_payouts_that_depend_on_the_order_of_their_rows(on_time, lite, monkeypatch):
    def row_by_row(self, trade):
        if self.payout and trade.kind == "trade":
            self._share_payout(trade.account, trade.change)
        right(self, trade)

    right = Holdings._trade
    monkeypatch.setattr(Holdings, "_trade_payouts", lambda *given: None)
    monkeypatch.setattr(Holdings, "_trade", row_by_row)
    with pytest.raises(Difference, match="AAA0ABO58"):
        History(seed=6).run(on_time, lite)

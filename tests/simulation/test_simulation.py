"""A few random histories. `python -m tests.simulation.run` runs many, and `--story` retells one."""

import subprocess
import sys
from decimal import Decimal

import pytest

from domain.calculation import levels
from indexledger import Ledger
from projections import projector
from tests.simulation.comparing import Difference
from tests.simulation.history import History


@pytest.mark.parametrize(("seed", "days"), [(0, 6), (1, 6), (2, 9), (3, 12)])
def test_every_answer_at_every_position_is_that_of_the_naive_model(lite, seed, days):
    tally = History(lite, seed, days).run()
    assert tally["figures"] > 500
    lite.verify()


def test_so_it_is_on_postgresql(new_db):
    with Ledger(new_db("postgresql"), actor="tester") as ledger:
        assert History(ledger, seed=4, days=8).run()["commands that restated levels"]
        ledger.verify()


def test_the_simulation_sees_a_fault_in_the_twelfth_digit(lite, monkeypatch):
    right = levels.Link.level
    monkeypatch.setattr(levels.Link, "level", lambda *given: right(*given) * (1 + Decimal("1e-12")))
    with pytest.raises(Difference, match="level of"):
        History(lite, seed=0, days=6).run()


def test_the_simulation_sees_a_late_fact_that_is_not_restated(lite, monkeypatch):
    right = projector.Projector.publish

    def forgetful(self, stamp):
        if stamp.name != "close":
            self._figures = None
        return right(self, stamp)

    monkeypatch.setattr(projector.Projector, "publish", forgetful)
    with pytest.raises(Difference, match="at position"):
        History(lite, seed=4, days=8).run()


def test_the_model_imports_nothing_from_the_product(pytestconfig):
    imports = "import sys, tests.simulation.model, tests.simulation.model_refusals; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", imports], cwd=pytestconfig.rootpath, text=True)
    packages = {module.partition(".")[0] for module in loaded.split()}
    assert packages.isdisjoint({"indexledger", "infrastructure", "commands", "projections", "domain"})

"""A restatement leaves out the indices that it cannot reach. `verify` calculates them all, and must agree."""

import shutil
from datetime import timedelta

import pytest

from indexledger import Ledger, Redecide
from indexledger.cli import main
from infrastructure.store import verification
from projections import projector, unwritten
from tests.projections.family import BASE, close_all, everything_stored
from tests.tiny import composition, load


@pytest.fixture
def calculated(monkeypatch):
    """The indices of each day that is stepped through."""
    days, step = {}, projector.step

    def watched(*given):
        day = step(*given)
        days[str(day.date)] = set(day.indices)
        return day

    monkeypatch.setattr(projector, "step", watched)
    return days


@pytest.fixture
def correct(files):
    """It keeps the row's trading, and so leaves later reviews nothing to measure anew."""
    header, *rows = (files / "prices.csv").read_text().splitlines()

    def correct(ledger, day, ticker, last):
        trading = next(row for row in rows if row.startswith(f"{day},{ticker},")).split(",", 5)[5]
        return load(ledger, f"{header}\n{day},{ticker},{last},,,{trading}", correct=True, reason="Slip")

    return correct


def holds(ledger):
    ledger.verify()
    ledger.rebuild()
    ledger.verify()


def test_a_corrected_price_leaves_out_those_that_never_held_the_share(
    ledger, files, correct, calculated, monkeypatch
):
    monkeypatch.setattr(unwritten, "IN_MEMORY", 1)
    close_all(ledger, files)
    calculated.clear()
    assert correct(ledger, "2018-10-10", "QAAA", 77).restated
    assert "BANKS" in calculated["2018-11-01"]
    assert not {"BANKS", "ENDS", "LATE"} & calculated.get("2019-03-01", set())
    ledger.define_index("NEW", "New", "sector", "2018-12-03", 100, gics="15")
    assert calculated["2019-03-01"] == {"NEW"}
    holds(ledger)


def test_a_level_that_stays_moved_takes_its_descendants_along(family, correct, calculated):
    correct(family, "2018-10-01", "QAAA", 77)  # The base date: every level of its holders moves.
    assert {"ALL", "LESS", "EQUAL"} <= calculated["2019-06-03"]
    assert "BANKS" not in calculated["2019-06-03"]
    holds(family)


def test_a_restatement_ends_where_nothing_differs_and_leaves_later_items_open(family, correct, calculated):
    family.withdraw_prices("2019-03-05", "2019-03-05", reason="Slip")
    items = {item.id for item in family.open_items()}
    calculated.clear()
    correct(family, "2018-09-10", "QAAA", 77)  # No index has started yet.
    assert max(calculated) == "2018-10-01"
    assert items
    assert {item.id for item in family.open_items()} == items
    holds(family)


@pytest.mark.parametrize("day", ["2018-10-31", "2018-11-01", "2018-11-30", "2018-12-28"])
def test_a_price_next_to_a_checkpoint_a_cut_off_or_the_new_year(family, correct, day):
    correct(family, day, "QAAH", 500)
    family.verify()


def test_a_withdrawn_price_and_a_decision_taken_again(family):
    family.withdraw_prices(security="QAAH", start="2018-11-30", end="2018-11-30", reason="Slip")
    family.execute(Redecide(start="2018-11-01"), reason="Mended")
    holds(family)


@pytest.mark.parametrize(
    ("rulebook", "base", "parent", "expected"),
    [
        ("obx", "2018-11-15", None, {"NEW"}),
        ("obx-uncapped", "2018-11-01", "OBX", {"NEW", "OBX"}),
        ("decrement", "2019-03-04", "LESS", {"NEW", "LESS", "ALL"}),
        ("equal-weight", "2018-09-20", None, {"NEW"}),
    ],
)
def test_a_new_index_is_calculated_with_its_parents_alone(
    family, calculated, rulebook, base, parent, expected
):
    family.define_index("NEW", "New", rulebook, base, 100, parent=parent)
    assert calculated["2019-06-03"] == expected
    family.verify()


def test_a_new_index_records_what_it_would_among_all(family, correct, closed, tmp_path, monkeypatch):
    def define(ledger):
        correct(ledger, "2018-11-30", "QAAA", 5000)  # It leaves open items on the other indices.
        before = {item.id for item in ledger.open_items()}
        given = f"code,name,rulebook,base_date,base_value\nNEW,New,obx,{BASE},100"
        receipt = load(ledger, given, composition("NEW", "2019-01-15", QAAA=10, QAAH=20))
        after = {item.id for item in ledger.open_items()}
        assert before
        assert before <= after
        return receipt.events, after, [row.level for row in ledger.levels("NEW")]

    alone = define(family)
    holds(family)
    monkeypatch.setattr(projector.Reach, "_is_everything", lambda self: True)
    with Ledger(shutil.copy(closed, tmp_path / "other.db"), actor="tester") as other:
        assert define(other) == alone


def test_a_new_index_that_starts_the_obx_segment_moves_the_segments(family):
    assert "OBX" not in {row.segment for row in family.segments("2018-09-24")}
    family.define_index("NEW", "New", "obx", "2018-09-20", 100)
    assert "OBX" in {row.segment for row in family.segments("2018-09-24")}
    holds(family)


# Those that define the OBX segment come along, and so do an index's parents.
@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["rebalance EQUAL QAAA=10 QAAH=20 --effective-date 2018-11-15"], "EQUAL OBX"),
        (["remove-member OBX QAAA --effective-date 2018-11-15"], "OBX OBXP"),
        (["remove-member ALL QAAA --price 1 --effective-date 2018-11-15"], "ALL LESS OBX"),
        (["override-review OBX QAAH out --cut-off 2018-11-30"], "OBX OBXP"),
        (["cap EQUAL --date 2018-11-15 --limit 0.09"], "EQUAL OBX"),
        (["change-methodology OBX --rulebook equal-weight --effective-date 2018-11-15"], "OBX OBXP"),
        (["discontinue OBX --effective-date 2019-02-15"], "OBXP"),
        (["cancel-adjustment ENDS END"], "ENDS OBX"),
        (
            ["define-index LATE --rulebook obx --name L --base-date 2019-04-01 --base-value 5 --correct"],
            "LATE OBX",
        ),
        (["announce-dividend QAAA --ex-date 2018-10-10 --amount 3 --id D"], "ALL LESS EQUAL OBX OBXP"),
        (
            ["announce-dividend QAAA --ex-date 2018-10-10 --amount 3 --id D", "cancel-action D"],
            "ALL LESS EQUAL OBX OBXP",
        ),
    ],
)
def test_a_command_that_reaches_few_indices_stores_what_it_would_among_all(
    lines, expected, closed, tmp_path, calculated, monkeypatch
):
    def stored_after(name):
        location = shutil.copy(closed, tmp_path / name)
        for line in lines:
            calculated.clear()
            with pytest.raises(SystemExit, match="0"):
                main([*line.split(), "--reason", "Slip", "--db", str(location)])
        return everything_stored(location)

    few = stored_after("few.db")
    assert calculated["2019-06-03"] == set(expected.split())
    with Ledger(tmp_path / "few.db") as ledger:
        ledger.rebuild()
    assert everything_stored(tmp_path / "few.db") == few
    monkeypatch.setattr(projector.Reach, "_is_everything", lambda self: True)
    assert stored_after("all.db") == few


def test_verify_repeats_a_long_restatement_in_full_only_when_asked(family, calculated, monkeypatch):
    family.define_index("NEW", "New", "sector", "2018-12-03", 100, gics="15")
    monkeypatch.setattr(verification, "ALWAYS_IN_FULL", timedelta(days=100))
    quick = family.verify()
    assert calculated["2019-06-03"] == {"NEW"}
    assert family.verify(in_full=True) == quick
    assert "BANKS" in calculated["2019-06-03"]

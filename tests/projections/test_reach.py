"""A restatement leaves out the indices that it cannot reach. `verify` calculates them all, and must agree."""

import shutil
from datetime import date

import pytest

from indexledger import AdjustIndex, Ledger, Redecide
from indexledger.demo.market import InventedMarket
from projections import projector, unwritten
from projections.log import Log
from projections.packed_decisions import PACKED, packed, unpacked
from tests.tiny import composition, load

FIRST, BASE = date(2018, 9, 3), "2018-10-01"
INDICES = f"""
    code,name,rulebook,base_date,base_value,gics,parent
    OBX,Liquid,obx,{BASE},100,,
    OBXP,Liquid price,obx-price,{BASE},100,,OBX
    ALL,All,all-share,{BASE},100,,
    BANKS,Banks,sector,{BASE},100,4010,
    EQUAL,Equal,equal-weight,{BASE},100,,
    ENDS,Ends,sector,{BASE},100,30,
    LATE,Late,sector,2019-02-01,100,10,
    LESS,Less,decrement,2019-03-01,100,,ALL
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, market = tmp_path_factory.mktemp("market"), InventedMarket(12, 200, FIRST)
    market.write_securities(folder / "securities.csv")
    market.write_prices(folder / "prices.csv")
    market.write_actions(folder / "actions.csv")
    return folder


def close_all(ledger, files):
    ledger.import_files(files)
    load(ledger, INDICES)
    ledger.execute(
        AdjustIndex(index="ENDS", effective_date="2019-04-01", type="discontinue", id="END"), reason="Unused"
    )
    ledger.close()
    return ledger


@pytest.fixture(scope="module")
def closed(files, tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("closed") / "ledger.db", actor="tester") as ledger:
        return close_all(ledger, files).location


@pytest.fixture
def family(closed, tmp_path):
    with Ledger(shutil.copy(closed, tmp_path / "copy.db"), actor="tester") as ledger:
        yield ledger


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


@pytest.mark.parametrize("topic", PACKED)
def test_a_packed_decision_is_the_stored_one(family, topic):
    with family._reading() as connection:
        decisions = [each for each in Log(connection).read() if each.topic == topic]
    assert len(decisions) > 1
    for each in decisions:
        copy = unpacked(each.position, topic, *packed(each))
        assert copy.encoded() == bytes(each.envelope.data)
        assert [copy == other.event for other in decisions] == [other is each for other in decisions]
        assert each.event == copy
        assert (repr(copy), repr(copy.securities())) == (repr(each.event), repr(each.event.securities()))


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


def test_a_new_index_that_starts_the_obx_segment_reaches_everything(family, calculated):
    family.define_index("NEW", "New", "obx", "2018-09-20", 100)
    assert "BANKS" in calculated["2019-06-03"]
    holds(family)

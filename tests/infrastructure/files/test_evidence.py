"""The workbook's formulas are run by `formulas`, an evaluator that knows nothing of this project."""

import io

import formulas
import openpyxl
import pytest

from indexledger import Ledger, Refusal
from tests.eventful import eventful
from tests.tiny import DAYS, action, composition, index, levels, load, prices, securities


@pytest.fixture(scope="module")
def ledgers(tmp_path_factory):
    folder = tmp_path_factory.mktemp("evidence")
    with Ledger(folder / "chain.db") as chain, Ledger(folder / "divisor.db") as divisor:
        yield {"chain": eventful(chain), "divisor": eventful(divisor, "manual-divisor")}


def calculated(content, tmp_path, **changed):
    """Saving through openpyxl drops the stored results, so every level has to come from the formulas."""
    book = openpyxl.load_workbook(io.BytesIO(content))
    for cell, value in changed.items():
        book["Members"][cell] = value
    days = book["Levels"].max_row
    del book["Events"]
    book.save(tmp_path / "w.xlsx")
    cells = formulas.ExcelModel().loads(str(tmp_path / "w.xlsx")).finish().calculate()

    def value(sheet, cell):
        return cells[f"'[w.xlsx]{sheet}'!{cell}"].value[0, 0]

    return [value("LEVELS", f"K{row}") for row in range(2, days + 1)], value("ABOUT", "B9")


@pytest.mark.parametrize(("method", "variant"), [("chain", "net"), ("chain", "fixing"), ("divisor", "gross")])
def test_the_formulas_recompute_the_levels(ledgers, tmp_path, method, variant):
    found, verdict = calculated(ledgers[method].evidence("T", variant=variant), tmp_path)
    assert found == pytest.approx(
        [float(level) for level in levels(ledgers[method], "T", variant)], rel=1e-12
    )
    assert verdict == "yes"


def test_a_changed_input_moves_the_level_and_the_verdict(ledgers, tmp_path):
    # AAA at 107 and not 97: 107,000 + 33,600 + 21,300 + 17,100, over 100,000 + 35,000 + 21,000 + 18,000.
    found, verdict = calculated(ledgers["chain"].evidence("T", DAYS[1], DAYS[1], "price"), tmp_path, J2=107)
    assert (found, verdict) == (pytest.approx([1000 * 179_000 / 174_000]), "NO")


@pytest.mark.parametrize("method", ["chain", "divisor"])
@pytest.mark.parametrize("variant", ["gross", "price", "net"])
def test_a_viewer_that_does_not_calculate_sees_the_same_levels(ledgers, method, variant):
    book = openpyxl.load_workbook(
        io.BytesIO(ledgers[method].evidence("T", DAYS[2], None, variant)), data_only=True
    )
    expected = [float(level) for level in levels(ledgers[method], "T", variant)[2:]]
    assert [cell.value for cell in book["Levels"]["K"][1:]] == pytest.approx(expected, rel=1e-12)
    assert book["About"]["B7"].value == ledgers[method].head().hash
    assert "SplitApplied" in [cell.value for cell in book["Events"]["C"]]


def test_a_newly_formed_acquirer_chains_from_the_price_that_its_terms_imply(lite):
    new = f"ticker,name,listed_on,shares\nNEW,New,{DAYS[1]},1", prices(DAYS[1:], NEW=[55])
    merger = action("M", DAYS[1], "AAA", "merger", other="NEW", new_shares=2, old_shares=1)
    load(lite, securities("AAA"), prices(AAA=[100]), index(), composition(AAA=10), *new, merger)
    lite.close()
    book = openpyxl.load_workbook(io.BytesIO(lite.evidence("T")), data_only=True)
    # Two NEW for each AAA at 100 start at 50, and close at 55.
    assert (book["Levels"]["K3"].value, book["About"]["B9"].value) == (1100, "yes")


def test_evidence_on_the_command_line(cli, ledgers, tmp_path):
    db = ledgers["chain"].location
    assert cli("evidence T --output t.xlsx", db).status == 0
    assert openpyxl.load_workbook(tmp_path / "t.xlsx")["Members"]["M2"].value == "file3.csv row 2"
    assert cli("evidence T --output t.csv", db).status == 2
    assert "cannot be written" in cli("evidence T --output none/t.xlsx", db).err
    with pytest.raises(Refusal, match="no gross level from 2019-05-21 through 2019-05-14"):
        ledgers["chain"].evidence("T", DAYS[5], DAYS[1])

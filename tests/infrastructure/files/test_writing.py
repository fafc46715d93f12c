import csv
import io
import json
import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from zipfile import ZipFile

import pytest
from python_calamine import CalamineWorkbook

from domain.values import Refusal
from infrastructure.files.writing import write_csv, write_json, write_xlsx

NOON = datetime(2019, 5, 13, 12, tzinfo=UTC)
ROW = [None, True, -3, Decimal("-1E-7"), Decimal("1E+3"), date(2019, 5, 13), NOON, "Bø, AS"]
COLUMNS = list("abcdefgh")
FORMULAS = ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t=1", "{=1}", "<r><t>a</t></r>"]


def written(write, columns, rows) -> str:
    out = io.StringIO()
    write(out, columns, rows)
    return out.getvalue()


def test_csv_has_iso_dates_and_no_exponents():
    assert written(write_csv, COLUMNS, [ROW]) == (
        'a,b,c,d,e,f,g,h\n,true,-3,-0.0000001,1000,2019-05-13,2019-05-13T12:00:00+00:00,"Bø, AS"\n'
    )


@pytest.mark.parametrize("text", FORMULAS[:6])
def test_text_in_csv_is_never_a_formula(text):
    assert written(write_csv, ["a"], [[text]]) == f"a\n'{text}\n"


def test_a_carriage_return_in_text_starts_no_row():
    text = written(write_csv, ["a"], [["x\r=1"]])
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["a"], ["x\r=1"]]


def test_json_has_decimals_as_strings():
    values = [None, True, -3, "-0.0000001", "1000", "2019-05-13", "2019-05-13T12:00:00+00:00", "Bø, AS"]
    assert (
        json.loads(written(write_json, COLUMNS, [ROW, ROW])) == [dict(zip(COLUMNS, values, strict=True))] * 2
    )
    assert json.loads(written(write_json, COLUMNS, [])) == []


def test_a_workbook_stores_numbers_and_dates_as_such(tmp_path):
    write_xlsx(tmp_path / "out.xlsx", COLUMNS, [ROW], sheet="OBX/gross")
    rows = CalamineWorkbook.from_path(tmp_path / "out.xlsx").get_sheet_by_name("OBX_gross").to_python()
    assert rows == [
        COLUMNS,
        ["", True, -3, -1e-7, 1000, date(2019, 5, 13), "2019-05-13T12:00:00+00:00", "Bø, AS"],
    ]


def test_text_in_a_workbook_is_never_a_formula():
    out = io.BytesIO()
    write_xlsx(out, COLUMNS, [FORMULAS])
    assert b"</f>" not in ZipFile(out).read("xl/worksheets/sheet1.xml")
    out.seek(0)
    assert CalamineWorkbook.from_filelike(out).get_sheet_by_index(0).to_python()[1] == FORMULAS


def test_a_workbook_that_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(Refusal, match="cannot be written"):
        write_xlsx(tmp_path / "gone" / "out.xlsx", COLUMNS, [])


def test_the_workbook_libraries_are_loaded_only_when_needed(pytestconfig):
    code = "import sys, infrastructure.files.writing; "
    code += "print({'xlsxwriter', 'python_calamine'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], cwd=pytestconfig.rootpath).strip() == b"set()"
    )

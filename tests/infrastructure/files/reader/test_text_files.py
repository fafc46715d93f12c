import hashlib

import pytest

from domain.values import Refusal
from infrastructure.files.reader import limits, table_files
from infrastructure.files.reader.reading import open_table

PLAIN = "date,security,last\n2019-05-13,BØR,100.5\n2019-05-14,AAA,\n"
CELLS = {"date": ["2019-05-13", "2019-05-14"], "security": ["BØR", "AAA"], "last": ["100.5", ""]}
FORMS = {
    **{
        name: PLAIN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "semicolons": PLAIN.replace(",", ";").replace(".", ","),
    "tabs": PLAIN.replace(",", "\t"),
    "a sep line": "sep=;\n" + PLAIN.replace(",", ";"),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "stray spaces": PLAIN.replace(",", " , "),
    "spaces around quotes": PLAIN.replace("BØR", ' "BØR" '),
    "empty rows": PLAIN.replace("\n", "\n\n,,\n  \n"),
    "rows of separators": PLAIN + ",,\n",
    "a trailing separator": PLAIN.replace("\n", ",\n"),
    "titles": 'Prices; "May\nMade by,me\n\n' + PLAIN,
    "capitals": PLAIN.upper(),
    "Norwegian headers": PLAIN.replace("date,security,last", "Dato,Verdipapir,Sluttkurs (NOK)"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_file_reads_the_same_however_it_is_saved(files, form):
    assert files.cells(FORMS[form]) == CELLS


def test_rows_are_numbered_as_an_editor_shows_them(files):
    text = 'Title\n\ndate,security,last,note\n2019-05-13,A,1,"two\nlines"\n\n2019-05-14,A,2,\n'
    assert files.rows(text) == [4, 7]
    assert "skipped 1 row above the header in row 3" in files.notices(text)


@pytest.mark.parametrize(
    ("name", "encoding"), [("Газпром", "cp1251"), ("Børs", "mac-roman"), ("Børs", "cp865")]
)
def test_another_code_page_is_refused_until_it_is_named(files, name, encoding):
    content = f"date,security,last\n2019-05-13,{name},1\n".encode(encoding)
    assert "row 2" in files.refusal(content)
    assert "--encoding" in files.refusal(content)
    assert files.cells(content, encoding=encoding)["security"] == [name]


def test_a_mix_of_two_encodings_is_refused(files):
    assert "not all UTF-8" in files.refusal(PLAIN.encode() + "2019-05-15,BØR,1\n".encode("cp1252"))


@pytest.mark.parametrize("encoding", ["klingon", "zip"])
def test_an_unknown_encoding_is_refused(files, encoding):
    assert "not a known encoding" in files.refusal(PLAIN, encoding=encoding)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"\n \n", "empty"), (b"\xd0\xcf\x11\xe0", ".xls"), (PLAIN.encode() + b"\0", "NUL")],
)
def test_what_is_not_a_table_is_refused_by_name(files, content, cause):
    assert cause in files.refusal(content)


@pytest.mark.parametrize(
    "text",
    [
        "date,security,last\n2019-05-13,A,100,5\n",
        "date,security,last,\n2019-05-13,A,100,5\n",
        "date,security,last,bid\n2019-05-13,A,100,5,\n",
        "date,security,last,bid\n2019-05-13,A,99\n",
        "date;security;last\n2019-05-13;A;1;2\n",
        "date,security,last\n2019-05-13,A,1,2019-05-14\nA,2\n",
    ],
)
def test_a_row_whose_cells_may_have_shifted_is_refused(files, text):
    assert "f.csv row 2" in files.refusal(text)
    assert "and the header has" in files.refusal(text)


@pytest.mark.parametrize("rest", ['"\n2019-05-14,A,2,"\n', '"never closed\n2019-05-14,A,2,\n'])
def test_stray_quotation_marks_cannot_swallow_rows(files, rest):
    assert "quotation mark" in files.refusal("date,security,last,note\n2019-05-13,A,1," + rest)


def test_all_faults_are_given_at_once_in_row_order(files):
    faults = files.refusal("date,security,last\n2019-05-13,A,abc\n2019-02-30,A,1\nx\n").splitlines()
    assert faults[0].startswith('f.csv row 2: last "abc" is not a number.')
    assert faults[1].startswith('f.csv row 3: date "2019-02-30" is a date that does not exist.')
    assert faults[2].startswith('f.csv row 4: "x" has 1 cell')


def test_a_row_of_totals_is_refused_but_a_ticker_named_total_is_not(files):
    assert "row 3" in files.refusal("ticker,listed_on\nA,2019-05-13\nTotal,\n")
    assert files.rows("ticker,listed_on\nTOTAL,2019-05-13\n") == [2]


def test_text_keywords_and_truth_values_are_made_canonical(files):
    cells = files.cells("ticker,listed_on,name,gics,kind,eea\n a ,,A\u030a\xa0B,010,Equity-Certificate,Nei\n")
    assert [column[0] for column in cells.values()] == ["a", "", "Å B", "010", "equity_certificate", "false"]


@pytest.mark.parametrize(("column", "cell"), [("eea", "maybe"), ("name", "#N/A"), ("name", "a\x1b[0m")])
def test_a_cell_that_is_no_value_is_refused(files, column, cell):
    refusal = files.refusal(f"ticker,listed_on,{column}\nA,,{cell}\n")
    assert f"row 2: {column}" in refusal
    assert refusal.isprintable()


def test_a_long_file_comes_in_chunks_as_often_as_asked(files):
    table = files.open("date,security,last\n" + "2019-05-13,A,1\n" * 45_000)
    pairs = list(zip(table.chunks(), table.chunks(), strict=True))
    assert all(one == other and len(one.rows) <= limits.ROWS_IN_CHUNK for one, other in pairs)
    assert [row for chunk, _ in pairs for row in chunk.rows] == list(range(2, 45_002))


def test_what_is_read_is_what_was_hashed(files, tmp_path):
    path = tmp_path / "prices.csv"
    path.write_bytes(PLAIN.encode())
    table = open_table(path, files.layouts)
    path.write_bytes(b"changed")
    assert table.sha256 == hashlib.sha256(PLAIN.encode()).hexdigest()
    assert next(table.chunks()).cells == CELLS


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS", "MOST_COLUMNS", "LONGEST_LINE", "LONGEST_CELL"])
def test_a_file_past_a_limit_is_refused(files, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    assert "the limit of" in files.refusal(PLAIN)


def test_a_folder_gives_its_table_files_by_name(tmp_path):
    for name in ("b.CSV", "a.xlsx", "c.tsv", "notes.txt", ".hidden.csv", "~$a.xlsx"):
        (tmp_path / name).touch()
    (tmp_path / "old.csv").mkdir()
    found = table_files([tmp_path / "notes.txt", tmp_path])
    assert [path.name for path in found] == ["notes.txt", "a.xlsx", "b.CSV", "c.tsv"]


def test_a_missing_path_and_a_folder_without_tables_are_refused(tmp_path):
    with pytest.raises(Refusal, match=r"no such file.*\n.*the folder has no"):
        table_files([tmp_path / "gone.csv", tmp_path])

import io
from datetime import date
from zipfile import ZIP_DEFLATED, ZipFile

import pytest

from infrastructure.files.reader import limits

HEADER = ["date", "security", "last"]
DAY = date(2019, 5, 13)
PRICES = [HEADER, [DAY, "AAA", 114.057]]


def edited(book: bytes, old: bytes, new: bytes) -> bytes:
    packed = io.BytesIO()
    with ZipFile(io.BytesIO(book)) as source, ZipFile(packed, "w", ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return packed.getvalue()


def test_stored_numbers_and_dates_are_never_in_doubt(files):
    expected = {"date": ["2019-05-13"], "security": ["AAA"], "last": ["114.057"]}
    assert files.cells(files.workbook(a=PRICES)) == expected
    assert files.cells(files.workbook(a=PRICES), decimal="comma", date_order="mdy") == expected


def test_numbers_typed_as_text_are_read_beside_stored_ones(files):
    book = files.workbook(
        a=[HEADER, [DAY, "A", 1.234], ["14.05.2019", "A", "12,5"], [20190515, "A", 0.1 + 0.2]]
    )
    assert files.cells(book)["last"] == ["1.234", "12.5", "0.3"]


def test_a_code_stored_as_a_number_keeps_its_digits(files):
    cells = files.cells(
        files.workbook(a=[["ticker", "listed_on", "gics", "eea"], [2020, DAY, 10101020, True]])
    )
    assert (cells["ticker"], cells["gics"], cells["eea"]) == (["2020"], ["10101020"], ["true"])


def test_rows_are_numbered_as_excel_shows_them(files):
    assert files.rows(files.workbook((3, 2), a=[["Title"], *PRICES, [], PRICES[1]])) == [6, 8]


@pytest.mark.parametrize("corner", [(0, 0), (3, 2)])
def test_an_error_in_a_cell_is_not_taken_for_an_empty_cell(files, corner):
    book = files.workbook(corner, a=[HEADER, [DAY, "A", ("=NA()", "#N/A")]])
    assert files.refusal(book).startswith(f'f.csv row {corner[0] + 2}: last "#N/A"')


def test_a_formula_gives_its_value_and_is_refused_without_one(files):
    book = files.workbook(a=[HEADER, [DAY, "A", ("=3+4", 7)]])
    assert files.cells(book)["last"] == ["7"]
    assert "recalculate" in files.refusal(edited(book, b"<v>7</v>", b"<v/>"))


def test_a_price_that_became_a_date_is_refused(files):
    assert "Excel" in files.refusal(files.workbook(a=[HEADER, [DAY, "A", DAY]]))


def test_the_one_sheet_with_a_table_is_found(files):
    book = files.workbook(notes=[["Read me"]], empty=[], data=PRICES)
    assert files.rows(book) == [2]
    assert '"data" is read, and not "notes"' in files.notices(book)


def test_two_sheets_with_tables_need_the_option(files):
    book = files.workbook(a=PRICES, b=[HEADER, [DAY, "BBB", 1]])
    assert "--sheet" in files.refusal(book)
    assert '"a" or "b"' in files.refusal(book, sheet="c")
    assert files.cells(book, sheet="B")["security"] == ["BBB"]


def test_a_damaged_workbook_is_refused(files):
    book = files.workbook(a=PRICES)
    assert "damaged" in files.refusal(book[:-200])
    assert "damaged" in files.refusal(edited(book, b"</sheetData>", b""))


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_loaded(files):
    assert "past the limit" in files.refusal(edited(files.workbook(a=PRICES), b'r="C2"', b'r="XFD1048576"'))


def test_a_workbook_that_unpacks_to_too_much_is_refused(files, monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", limits.MEGABYTE)
    book = edited(files.workbook(a=PRICES), b"</sheetData>", b" " * limits.MEGABYTE + b"</sheetData>")
    assert "1 MB unpacked" in files.refusal(book)


def test_a_text_counts_as_often_as_it_is_used(files, monkeypatch):
    monkeypatch.setattr(limits, "MOST_SHEET_TEXT", limits.MEGABYTE)
    assert "1 MB of text" in files.refusal(files.workbook(a=[*PRICES, *[["x" * 30_000]] * 40]))

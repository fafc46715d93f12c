from decimal import Decimal

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from domain.values import Refusal


def prices(*cells: str, by: str = ";") -> str:
    return by.join(["date", "security", "last\n"]) + "".join(
        f'2019-05-13{by}A{by}"{cell}"\n' for cell in cells
    )


@pytest.mark.parametrize(
    ("cells", "read"),
    [
        (["121,25", "1,234"], ["121.25", "1.234"]),
        (["1.234,5", "1.234"], ["1234.5", "1234"]),
        (["1,234.5", "1,234", "2,345"], ["1234.5", "1234", "2345"]),
        (["1,234,567", "1,234"], ["1234567", "1234"]),
        (["0,125", "1,234"], ["0.125", "1.234"]),
        (["1234.567", "1.234"], ["1234.567", "1.234"]),
        (["401 472 156", "8\xa0147", "1\u202f000", "1'000"], ["401472156", "8147", "1000", "1000"]),
        (["-5", "\u22125", "+5", "007", ".5"], ["-5", "-5", "5", "7", "0.5"]),
        (["1e3", "1.5e-05"], ["1000", "0.000015"]),
    ],
)
def test_a_column_is_read_in_the_format_that_its_cells_show(files, cells, read):
    assert files.cells(prices(*cells))["last"] == read


@pytest.mark.parametrize(("cell", "by"), [("1,234", ","), ("1,234", ";"), ("1.234", ";"), ("1.234", "\t")])
def test_a_number_that_could_be_read_two_ways_is_refused_with_the_option(files, cell, by):
    assert "--decimal" in files.refusal(prices(cell, "950", by=by))


def test_the_option_settles_it(files):
    assert files.cells(prices("1,234"), decimal="comma")["last"] == ["1.234"]
    assert files.cells(prices("1,234"), decimal="point")["last"] == ["1234"]


def test_a_cell_that_contradicts_the_option_is_refused(files):
    assert 'last "12.5" does not fit the decimal comma' in files.refusal(prices("12.5"), decimal="comma")


def test_three_decimals_in_our_own_form_are_not_in_doubt(files):
    assert files.cells(prices("114.057", by=","))["last"] == ["114.057"]
    assert not files.notices(prices("114.057", by=","))


def test_another_column_settles_a_doubt_with_a_notice(files):
    text = "date;security;last;volume\n2019-05-13;A;12.5;1,234\n"
    assert files.cells(text)["volume"] == ["1234"]
    assert 'volume "1,234" is read as 1234' in files.notices(text)


def test_columns_may_differ_in_format(files):
    cells = files.cells("date;security;last;vwap\n2019-05-13;A;12,5;12.25\n")
    assert (cells["last"], cells["vwap"]) == (["12.5"], ["12.25"])


def test_the_odd_one_out_in_a_column_is_blamed(files):
    assert files.refusal(prices("1,5", "2.5", "3,5")).startswith('f.csv row 3: last "2.5"')


@pytest.mark.parametrize("count", [2, 25_000])
def test_one_slip_does_not_multiply_a_column_by_a_thousand(files, count):
    assert "--decimal" in files.refusal(prices(*["114.057"] * count, "114,05", by=","))


def test_evidence_late_in_a_long_file_holds_for_its_first_rows(files):
    assert files.cells(prices(*["1,234"] * 25_000, "1,5"))["last"][0] == "1.234"


def test_a_file_that_changes_format_halfway_is_refused(files):
    assert "does not fit" in files.refusal(prices(*["1.5"] * 20_000, *["1,5"] * 20_000))


@pytest.mark.parametrize(
    "cell",
    [
        "NaN",
        "inf",
        "n/a",
        "-",
        "1_000",
        "12 34",
        "1,23,456",
        "10²",
        "5%",
        "1\n2",
        "1e999",
        "1.2.3",
        "1.",
        "9" * 19,
    ],
)
def test_what_is_not_a_plain_number_is_refused(files, cell):
    assert files.refusal(prices(cell)).startswith("f.csv row 2: last")


@pytest.mark.parametrize("cell", ["apr.00", "04.mai", "4-Jan", "12.05.2019", "1,23457E+11"])
def test_damage_by_excel_is_named(files, cell):
    assert "Excel" in files.refusal(prices(cell))


def test_a_fraction_may_be_a_percentage(files):
    text = "ticker;listed_on;Free float %\nA;;45%\nB;;7,5 %\nC;;0,3\n"
    assert files.cells(text)["free_float"] == ["0.45", "0.075", "0.3"]


@settings(deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    numbers=st.lists(st.integers(-(10**9), 10**9) | st.integers(0, 10**5), min_size=1, max_size=4),
    decimals=st.integers(0, 4),
    marks=st.sampled_from([("", "."), (",", "."), (" ", "."), ("", ","), (".", ","), (" ", ",")]),
)
def test_a_column_is_read_right_or_refused_as_ambiguous(files, numbers, decimals, marks):
    values = [Decimal(number).scaleb(-decimals) for number in numbers]
    spelling = {ord(","): marks[0], ord("."): marks[1]}
    try:
        outcome = files.cells(prices(*(f"{value:,f}".translate(spelling) for value in values)))["last"]
    except Refusal as refusal:
        outcome = str(refusal)
    assert outcome == [f"{value:f}" for value in values] or "could be" in outcome

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.derivative_series.designation import next_mark, plain, readings, stem, written


@pytest.mark.parametrize(
    ("text", "root", "whole_dividend", "kind", "year", "month", "strike", "mark"),
    [
        ("ABCAD9L100", "ABC", True, "call", 9, 12, "100", ""),  # A.2.2.8(1)b
        ("ABC4X36X", "ABC", False, "put", 4, 12, "36", "X"),
        ("ABC5T12-50", "ABC", False, "put", 5, 8, "12.5", ""),
        ("ABC0A0.75Y", "ABC", False, "call", 0, 1, "0.75", "Y"),
        ("ABC9X", "ABC", False, "forward", 9, 12, None, ""),
        ("ABC9XX", "ABC", False, "forward", 9, 12, None, "X"),
        ("ABCADFUT9M", "ABC", True, "future", 9, 1, None, ""),
        ("ABC9LFUTZ", "ABC", False, "future", 9, 12, None, "Z"),
        ("ABC9LBO50", "ABC", False, "binary_call", 9, 12, "50", ""),
        ("ABC9XBU50", "ABC", False, "binary_put", 9, 12, "50", ""),
        ("B2H9L20", "B2H", False, "call", 9, 12, "20", ""),
    ],
)
def test_a_designation_is_read(text, root, whole_dividend, kind, year, month, strike, mark):
    (found,) = (each for each in readings(text) if each.root == root)
    assert (found.whole_dividend, found.type, found.year_digit) == (whole_dividend, kind, year)
    assert (found.month, found.strike, found.mark) == (month, strike and Decimal(strike), mark)


@pytest.mark.parametrize(
    "text", ["ABC", "9L100", "ABC9Y100", "ABC9L0", "ABC9XBO50", "ABC9LFUT100", "ABC9L1.2.3"]
)
def test_what_is_no_designation_has_no_reading(text):
    assert not list(readings(text))


def test_a_ticker_that_ends_in_ad_can_be_read_both_ways():
    assert [(each.root, each.whole_dividend) for each in readings("ROAD9L10")] == [
        ("RO", True),
        ("ROAD", False),
    ]


@given(
    st.sampled_from(["call", "put", "binary_call", "binary_put", "forward", "future"]),
    st.sampled_from(["cash", "delivery"]),
    st.integers(2000, 2040),
    st.integers(1, 12),
    st.booleans(),
    st.decimals("0.01", "9999", places=2),
    st.sampled_from(["", "X", "Q", "A"]),
)
def test_what_is_written_reads_back(kind, settlement, year, month, whole, strike, mark):
    strike = None if kind in ("forward", "future") else strike
    found = next(readings(written("ABC", stem(kind, settlement, year, month, whole), strike, mark)))
    assert found[2:] == (whole, year % 10, month, kind, None if strike else settlement, strike, mark)


def test_marks_run_x_y_z_q_r_and_on_through_every_letter():
    marks = [""]
    for _ in range(26):
        marks.append(next_mark(marks[-1]))
    assert "".join(marks[:7]) == "XYZQRS"
    assert len(set(marks[1:])) == 26


def test_spellings_of_one_strike_are_one_series():
    assert plain("abc5t12-50x") == plain("ABC5T12.5X") == "ABC5T12.5X"
    assert plain("ABC5T100.00") == plain("ABC5T100") == "ABC5T100"

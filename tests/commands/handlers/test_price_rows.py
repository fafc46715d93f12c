"""Rows that come day by day are taken in blocks. All that is said of single rows must hold for them too."""

from datetime import date
from decimal import Decimal

import msgspec
import pytest

from commands.handlers.prices.text import Block
from domain.values import Refusal
from infrastructure.files.reader import lines
from tests.tiny import DAYS, action, load, securities

TICKERS = [f"S{number:02}" for number in range(30)]
LISTED = securities(*TICKERS)


def market(days=DAYS[:3], **changed):
    """Each is at 100. `changed` gives a security's row on the third day. S05's is row 67."""
    rows = [f"{day},{ticker},100,7" for day in days for ticker in TICKERS]
    for ticker, row in changed.items():
        rows[60 + TICKERS.index(ticker)] = row.replace("DAY", days[2])
    return "\n".join(["date,security,last,volume", *rows])


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("DAY,S05,100,-7", 'row 67: volume "-7" for S05 on 2019-05-15 is negative'),
        ("DAY,S05,0.00,7", 'row 67: last "0.00" for S05 on 2019-05-15 is no price'),
        (
            "DAY,S04,100,0",
            'row 67: S04 on 2019-05-15 has two prices: volume is "0" here and "7" in .* row 66',
        ),
        ("2019-05-14,S05,101,7", 'row 67: S05 on 2019-05-14 has two prices: .* "100" in file2.csv row 37'),
        ("DAY,NEW,100,7", 'row 67: on 2019-05-15, security "NEW" is not a known ticker'),
        ("DAY,,100,7", "row 67: on 2019-05-15, security is empty"),
        (",S05,100,7", "row 67: date is empty for S05"),
    ],
)
def test_one_faulty_row_among_a_days_many_is_named(lite, row, said):
    with pytest.raises(Refusal, match=said):
        load(lite, LISTED, market(S05=row))


def test_a_whole_day_on_which_the_exchange_is_closed_is_refused(lite):
    with pytest.raises(Refusal, match=r"row 62: for S00, date.*2019-05-17"):
        load(lite, LISTED, market([*DAYS[2:4], "2019-05-17"]))


def test_a_name_that_was_good_the_day_before_is_refused_after_a_rename(lite):
    with pytest.raises(Refusal, match=r'row 67: .*"S05" names no security on 2019-05-15'):
        load(lite, LISTED, action("r", DAYS[2], "S05", "rename", new_ticker="NEW"), market())


def test_a_second_file_that_repeats_a_day_is_skipped(lite):
    receipt = load(lite, LISTED, market(), market(DAYS[2:3]))
    assert (receipt.events["PricesRecorded"], receipt.skipped) == (3, 30)


@pytest.mark.parametrize(("last", "warnings"), [("59.99", 1), ("60", 0), ("140", 0), ("140.01", 1), ("", 0)])
def test_a_move_of_over_forty_percent_is_warned_of(lite, last, warnings):
    said = load(lite, LISTED, market(S04=f"DAY,S05,{last},7", S05="DAY,S04,100,7")).warnings
    assert [warning[:21] for warning in said] == ["file2.csv row 66: S05"] * warnings


def test_a_day_that_is_read_in_two_pieces_is_one_event_that_knows_its_rows(lite, monkeypatch):
    monkeypatch.setattr(lines, "CHARACTERS_READ_AT_ONCE", 1_600)  # Some 76 rows.
    receipt = load(lite, LISTED, market(S29="DAY,S29,50,7"))
    assert receipt.events["PricesRecorded"] == 3
    assert receipt.warnings[0].startswith("file2.csv row 91: S29 falls 50")


@pytest.mark.parametrize(
    "cells",
    [["1.50", "20", "0.3"], ["", "", "3"], ["1", "", ""], ["", "", ""], ["0.0000001", "", "0.0000000"]],
)
def test_text_is_stored_just_as_its_numbers_would_be(cells):
    block, day = Block.of_cells([1, 2, 3], 0, [2, 3, 4], {"bid": cells}), date(2019, 5, 13)
    quotes = block.quotes(day)
    assert quotes.bid == (tuple(Decimal(cell) if cell else None for cell in cells) if any(cells) else ())
    assert msgspec.json.encode(block.sealed_quotes(day)) == msgspec.json.encode(quotes)

"""Finds a column of dates that a spreadsheet has half converted.

Excel, set to the other order of day and month, makes 09/05/2019 the 5th of September, and leaves 21/11/2019
as text because it has no 21st month. Each date is then valid, and about two in five are wrong.
"""

import re

from infrastructure.files.reader.dates import DAY_AND_NAME, MONTHS
from infrastructure.files.reader.wording import quote

_CONVERTED = re.compile(r"\d{4}-(\d\d)-(\d\d)")
_LEFT_AS_TEXT = re.compile(r"(\d{1,2})([-./])(\d{1,2})\2\d\d")


def _converted(cell: str) -> tuple[int, int] | None:
    """The month and the day of what a spreadsheet holds as a date: 2019-09-05, or 5-sep-19."""
    if iso := _CONVERTED.match(cell):
        return int(iso[1]), int(iso[2])
    named = DAY_AND_NAME.fullmatch(cell)
    return (int(MONTHS[named[2]]), int(named[1])) if named and named[2] in MONTHS else None


class Mixture:
    def __init__(self, in_sheet: bool) -> None:
        self._in_sheet = in_sheet
        self._swappable: tuple[int, str] | None = None
        self._text: tuple[int, str] | None = None
        self._has_another_cause = False

    def see(self, rows: list[int], cells: list[str]) -> None:
        for cell in dict.fromkeys(cells):
            if converted := _converted(cell.strip().lower()):
                month, day = converted
                self._has_another_cause |= day > 12
                if day <= 12 and day != month and not self._swappable:
                    self._swappable = rows[cells.index(cell)], cell
            elif text := _LEFT_AS_TEXT.match(cell.strip()):
                self._has_another_cause |= text[2] == "." or max(int(text[1]), int(text[3])) <= 12
                self._text = self._text or (rows[cells.index(cell)], cell)

    def fault(self) -> tuple[int, str, str] | None:
        """The row, the cell and the problem. In a text file, only Excel's exact pattern counts."""
        if not (self._swappable and self._text) or (self._has_another_cause and not self._in_sheet):
            return None
        row, cell = self._swappable
        return (
            *self._text,
            f"is text, while row {row} has the date {quote(cell)}. A spreadsheet has converted only some of "
            "the dates, and may have swapped their day and month. Export the file again, or check each date "
            "and write them all as 2019-05-13.",
        )

"""Leaves out the totals and remarks below the last row of a list of holdings."""

import re
from collections.abc import Iterator

from infrastructure.files.reader.cells import trim
from infrastructure.files.reader.grid import Batch, Grid, Record
from infrastructure.files.reader.matching import Match
from infrastructure.files.reader.wording import counted, quote

TOTALS = frozenset({"total", "totals", "totalt", "sum", "grand total"})
_SUMS_UP = re.compile(r"\b(totals?|totalt|sum|summa|redutor|reductor|divisor)\b", re.IGNORECASE)
_REMARKS = ("disclaimer", "note", "notes", "source", "sources", "kilde", "merknader")
_ONE_WORD = re.compile(r"\w[\w.&/+-]*( \w{1,3})?")


class FootedGrid:
    """A row that could be a holding is never taken for a footer, so one cut short is still refused."""

    def __init__(self, grid: Grid, match: Match) -> None:
        self._grid, self._places = grid, match.places
        self.delimiter = grid.delimiter
        self._footer: dict[int, str] = {}

    def head(self) -> list[Record]:
        return self._grid.head()

    def batches(self, header: Record, after_row: int) -> Iterator[Batch]:
        batches = list(self._grid.batches(header, after_row))
        texts: dict[int, str] = {}
        last = after_row
        for batch in batches:
            for row, *cells in zip(batch.rows, *batch.columns, strict=True):
                texts[row] = " ".join(filter(None, map(trim, cells)))
                last = max(last, row) if self._is_data(cells) else last
            for row, line in batch.strays.items():
                texts[row], cells = line, [cell.strip('" ') for cell in line.split(self.delimiter)]
                is_data = _is_name(cells[0]) or self._is_data(cells + [""] * len(header.cells), stray=True)
                last = max(last, row) if is_data else last
        self._footer = {row: text for row, text in sorted(texts.items()) if row > last and text}
        for batch in batches:
            kept = batch.only([at for at, row in enumerate(batch.rows) if row <= last])
            yield Batch(kept.rows, kept.columns, [fault for fault in batch.faults if fault.row <= last])

    def notices(self) -> list[str]:
        if not self._footer:
            return []
        row, text = next(iter(self._footer.items()))
        return [f"left out a footer of {counted(len(self._footer), 'row')}, from row {row}: {quote(text)}."]

    def _is_data(self, cells: list[str], stray: bool = False) -> bool:
        name, shares = (trim(cells[self._places[column]]) for column in ("security", "shares"))
        if _is_name(name):
            return not stray or name.isupper()
        if ": " in name or not re.fullmatch(r"[-+]?\d[\d.,' \xa0]*", shares):
            return False
        words = [cell for cell in cells if any(map(str.isalpha, cell))]
        return bool(words) and not any(map(_SUMS_UP.search, words))


def _is_name(cell: str) -> bool:
    """TOTAL and SUM, in capitals, may be tickers. The caller can tell by adding up."""
    return bool(_ONE_WORD.fullmatch(cell)) and (
        cell.isupper() or not (_SUMS_UP.search(cell) or cell.lower() in _REMARKS)
    )

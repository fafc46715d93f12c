import io
from typing import Any

import pytest
import xlsxwriter

from domain.values import Refusal
from infrastructure.files.reader import CellKind, Layout, ReadOptions, Table, Upload
from infrastructure.files.reader.reading import open_table


def layout(name: str, required: dict[str, CellKind], /, **optional: CellKind) -> Layout:
    return Layout(name, required | optional, frozenset(required))


class Files:
    """Reads a file, given as its text or bytes, against a few small layouts."""

    def __init__(self) -> None:
        numbers: dict[str, CellKind] = dict.fromkeys(
            ("bid", "ask", "vwap", "volume", "turnover", "trades"), "number"
        )
        self.layouts = [
            layout("prices", {"date": "date", "security": "text", "last": "number"}, **numbers),
            layout("rates", {"date": "date", "currency": "text", "rate": "number"}),
            layout("tape", {"time": "time", "price": "number"}),
            layout(
                "securities",
                {"ticker": "text", "listed_on": "date"},
                name="text",
                gics="text",
                kind="keyword",
                free_float="fraction",
                eea="boolean",
                effective_date="date",
            ),
        ]

    def open(self, content: str | bytes, name: str = "f.csv", **options: Any) -> Table:
        upload = Upload(name, content.encode() if isinstance(content, str) else content)
        return open_table(upload, self.layouts, ReadOptions(**options))

    def cells(self, content: str | bytes, **options: Any) -> dict[str, list[str]]:
        cells: dict[str, list[str]] = {}
        for chunk in self.open(content, **options).chunks():
            for name, column in chunk.cells.items():
                cells.setdefault(name, []).extend(column)
        return cells

    def rows(self, content: str | bytes, **options: Any) -> list[int]:
        return [row for chunk in self.open(content, **options).chunks() for row in chunk.rows]

    def notices(self, content: str | bytes, **options: Any) -> str:
        return "\n".join(self.open(content, **options).notices)

    def refusal(self, content: str | bytes, **options: Any) -> str:
        with pytest.raises(Refusal) as refused:
            self.open(content, **options)
        return str(refused.value)

    @staticmethod
    def workbook(corner: tuple[int, int] = (0, 0), **sheets: list[list[object]]) -> bytes:
        """A tuple is a formula and the value that it last gave."""
        packed = io.BytesIO()
        with xlsxwriter.Workbook(packed, {"default_date_format": "dd.mm.yyyy"}) as book:
            for name, rows in sheets.items():
                sheet = book.add_worksheet(name)
                for row, cells in enumerate(rows, corner[0]):
                    for column, cell in enumerate(cells, corner[1]):
                        if isinstance(cell, tuple):
                            sheet.write_formula(row, column, cell[0], None, cell[1])
                        else:
                            sheet.write(row, column, cell)
        return packed.getvalue()


@pytest.fixture
def files() -> Files:
    return Files()

"""Looks through a workbook's XML before calamine loads it.

Calamine allocates the whole rectangle that a sheet's cells span, and hands over an error such as #N/A, or a
formula that was never calculated, as an empty cell. Neither can be found out afterwards.
"""

import re
from array import array
from collections.abc import Callable
from functools import cache
from xml.parsers import expat
from zipfile import ZipFile

from domain.values import Refusal
from infrastructure.files.reader import limits

ADDRESS = re.compile(r"([A-Za-z]{1,3})([0-9]{1,7})")
UNCALCULATED = "#UNCALCULATED"
MOST_ERROR_CELLS = 1_000_000

Attributes = dict[str, str]


class WorkbookScan:
    def __init__(self, name: str, archive: ZipFile) -> None:
        self._name = name
        self._archive = archive
        self._check_packing()
        self._parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
        if len(self._parts) != len(archive.namelist()):
            raise ValueError("two parts have one name")
        self._sheet_parts = self._find_sheets()
        self._text_lengths = self._measure_shared_text()
        self._cells = 0

    def errors_in(self, sheet: str) -> dict[tuple[int, int], str]:
        """Each cell's error, by row and column from 1. Refuses a sheet that is too large."""
        walk = _SheetWalk(self._name, self._text_lengths, self._cells)
        self._parse(self._sheet_parts[sheet], walk.start, walk.end, walk.text)
        self._cells += walk.cells_spanned
        return walk.errors

    def _check_packing(self) -> None:
        parts = self._archive.infolist()
        if len(parts) > limits.MOST_WORKBOOK_PARTS:
            raise _too_large(self._name, f"{limits.MOST_WORKBOOK_PARTS:,} parts")
        if sum(part.file_size for part in parts) > limits.MOST_UNPACKED_BYTES:
            raise _too_large(self._name, f"{limits.MOST_UNPACKED_BYTES // limits.MEGABYTE} MB unpacked")
        for part in parts:
            # Sizes are only declared. Asking for a byte more shows a part that holds more than it says.
            part.file_size += 1
            with self._archive.open(part) as stream:
                size = sum(map(len, iter(lambda: stream.read(1 << 20), b"")))
            part.file_size -= 1
            if size != part.file_size:
                raise ValueError("a part is not of its declared size")

    def _find_sheets(self) -> dict[str, str]:
        targets: dict[str, str] = {}
        sheets: dict[str, str] = {}

        def start(tag: str, attributes: Attributes) -> None:
            if _local(tag) == "Relationship":
                target = attributes["Target"]
                targets[attributes["Id"]] = target[1:] if target.startswith("/") else f"xl/{target}"
            elif _local(tag) == "sheet":
                link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
                sheets.setdefault(attributes["name"], targets.get(link, ""))

        self._parse("xl/_rels/workbook.xml.rels", start)
        self._parse("xl/workbook.xml", start)
        return sheets

    def _measure_shared_text(self) -> "array[int]":
        lengths = array("L")
        total = 0

        def start(tag: str, attributes: Attributes) -> None:
            if _local(tag) == "si":
                lengths.append(0)
            if max(len(lengths), int(attributes.get("uniqueCount", 0))) > limits.MOST_SHEET_CELLS:
                raise _too_large(self._name, f"{limits.MOST_SHEET_CELLS:,} cells")

        def text(data: str) -> None:
            nonlocal total
            total += len(data)
            _check_text(self._name, total)
            if lengths:
                lengths[-1] += len(data)

        if "xl/sharedstrings.xml" in self._parts:
            self._parse("xl/sharedStrings.xml", start, text=text)
        return lengths

    def _parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> None:
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        parser.StartDoctypeDeclHandler = _reject_doctype
        with self._archive.open(self._parts[part.lower()]) as stream:
            while block := stream.read(1 << 20):
                parser.Parse(block)
        parser.Parse(b"", True)


class _SheetWalk:
    def __init__(self, name: str, text_lengths: "array[int]", cells_before: int) -> None:
        self.errors: dict[tuple[int, int], str] = {}
        self.cells_spanned = 0
        self._name = name
        self._text_lengths = text_lengths
        self._cells_left = limits.MOST_SHEET_CELLS - cells_before
        self._row = self._column = self._last_row = self._last_column = self._text_size = 0
        self._type = self._value = self._within = ""
        self._has_formula = self._has_value = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._within = tag = _local(tag)
        if tag == "c":
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _position(attributes["r"])
            self._type, self._value = attributes.get("t", ""), ""
            self._has_formula = self._has_value = False
        elif tag in ("v", "is"):
            self._has_value = True
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0

    def text(self, data: str) -> None:
        if self._within == "v":
            self._value = (self._value + data)[:50]
        self._text_size += len(data)

    def end(self, tag: str) -> None:
        self._within = ""
        if _local(tag) != "c" or not (self._has_value or self._has_formula):
            return
        if self._type == "e":
            self.errors[self._row, self._column] = self._value or "#N/A"
        elif self._has_formula and not self._value and self._type not in ("str", "inlineStr"):
            self.errors[self._row, self._column] = UNCALCULATED
        elif self._type == "s" and self._value:
            # Calamine copies a shared text into every cell that uses it.
            self._text_size += self._text_lengths[int(self._value)]
        self._check_limits()

    def _check_limits(self) -> None:
        if self._row > self._last_row or self._column > self._last_column:
            self._last_row = max(self._last_row, self._row)
            self._last_column = max(self._last_column, self._column)
            self.cells_spanned = self._last_row * self._last_column
            if self.cells_spanned > self._cells_left:
                raise _too_large(self._name, f"{limits.MOST_SHEET_CELLS:,} cells, counting the empty ones")
        if len(self.errors) > MOST_ERROR_CELLS:
            raise _too_large(self._name, f"{MOST_ERROR_CELLS:,} cells with errors")
        _check_text(self._name, self._text_size)


def _position(address: str) -> tuple[int, int]:
    match = ADDRESS.fullmatch(address)
    if not match:
        raise ValueError("a cell has no proper address")
    return int(match[2]), _column_number(match[1])


@cache
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper())))


def _local(tag: str) -> str:
    return tag.rpartition(":")[2] if ":" in tag else tag


def _reject_doctype(*_: object) -> None:
    raise ValueError("a workbook declares no entities")


def _check_text(name: str, size: int) -> None:
    if size > limits.MOST_SHEET_TEXT:
        raise _too_large(name, f"{limits.MOST_SHEET_TEXT // limits.MEGABYTE} MB of text")


def _too_large(name: str, limit: str) -> Refusal:
    return Refusal(f"{name}: the workbook is past the limit of {limit}. Save the table alone, as CSV.")

"""The kinds of file that can be imported. Most follow from the fields of a command."""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Literal, get_origin

from commands.fields import plain_type
from commands.handlers.batch import ROW_TYPES
from domain.trading_day.quotes import Quote
from domain.values import Source, spell
from infrastructure.files.reader import Layout, Table
from infrastructure.files.reader.layout import CellKind

PRICES = Layout(
    "prices",
    {"date": "date", "security": "text", "currency": "text", **dict.fromkeys(Quote._fields, "number")},
    frozenset({"date", "security", "last"}),
)
PRICES_WITH_ACTIONS = replace(
    PRICES, columns={**PRICES.columns, **dict.fromkeys(("dividends", "splits", "capital_gains"), "number")}
)
"""What `--unadjust` reads."""
DIVIDENDS = Layout(
    "dividends",
    {
        "id": "text",
        "ex_date": "date",
        "security": "text",
        "amount": "number",
        "currency": "text",
        "local_amount": "number",
        "nok_amount": "number",
        "announced_on": "date",
    },
    frozenset({"ex_date", "security", "amount"}),
)
HOLDINGS = Layout(
    "holdings",
    {
        "security": "text",
        "shares": "number",
        "currency": "text",
        "free_float": "fraction",
        "capping_factor": "fraction",
    },
    frozenset({"security", "shares"}),
    footer=True,
)
FACTORS = ("free_float", "capping_factor")
_QUOTED_AS: dict[str, CellKind] = {"quote_currency": "text", "unit_mult": "text", "units": "text"}
"""What a file of rates may have beyond the fields of the command."""
_KINDS: dict[object, CellKind] = {date: "date", datetime: "time", Decimal: "number", bool: "boolean"}
_KEYWORDS, _FRACTIONS = {"type"}, {"free_float", "capping_factor", "holding", "turnover_share", "weight"}


def _cell_kind(column: str, annotation: object) -> CellKind:
    if column in _KEYWORDS or get_origin(annotation) is Literal:
        return "keyword"
    return "fraction" if column in _FRACTIONS else _KINDS.get(annotation, "text")


@cache
def layouts() -> dict[str, Layout]:
    found = {PRICES.name: PRICES}
    for model in ROW_TYPES:
        fields = {name: field for name, field in model.model_fields.items() if name != "rulebook_text"}
        required = model.header or [name for name, field in fields.items() if field.is_required()]
        columns = {name: _cell_kind(name, plain_type(field.annotation)) for name, field in fields.items()}
        found[model.layout] = Layout(model.layout, columns, frozenset(required))
    found["rates"] = replace(found["rates"], columns={**found["rates"].columns, **_QUOTED_AS})
    return found | {DIVIDENDS.name: DIVIDENDS}


def _percentages(table: Table) -> Iterator[str]:
    """Under a heading such as `Free float (%)`, 30 is 30%. Figures that are all up to 1 are fractions."""
    for column in FACTORS:
        if re.search("%|pct", table.headers.get(column, "")):
            cells = (cell for chunk in table.chunks() for cell in chunk.cells[column])
            if any(Decimal(cell or 0) > 1 for cell in cells):
                yield column


def given_rows(table: Table) -> Iterator[tuple[dict[str, str], Source]]:
    """Each row's filled cells, and its place."""
    percentages = list(_percentages(table))
    for chunk in table.chunks():
        for column in percentages:
            chunk.cells[column] = [cell and spell(Decimal(cell) / 100) for cell in chunk.cells[column]]
        for number, cells in zip(chunk.rows, zip(*chunk.cells.values(), strict=True), strict=True):
            given = {column: cell for column, cell in zip(chunk.cells, cells, strict=True) if cell}
            if "gics" in given:  # A code that a spreadsheet or a data frame has taken for a number.
                given["gics"] = given["gics"].replace(" ", "").removesuffix(".0")
            yield given, Source(table.name, table.sha256, number)

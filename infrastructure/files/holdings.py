"""Reads a list of holdings, from which `create-index` makes an index."""

from decimal import Decimal
from pathlib import Path

from commands.handlers.new_index import HoldingRow
from domain.values import Faults, Refusal, Source, spell
from infrastructure.files import reader
from infrastructure.files.import_layouts import FACTORS, HOLDINGS, given_rows
from infrastructure.files.reader import ReadOptions, Upload
from infrastructure.files.reader.wording import listed

Given = list[tuple[dict[str, str], Source]]


def read_holdings(
    source: Path | Upload, options: ReadOptions
) -> tuple[list[tuple[HoldingRow, Source]], tuple[str, ...]]:
    """The holdings, and the reader's notices."""
    table, faults = reader.open_table(source, [HOLDINGS], options), Faults()
    rows, holdings, notices = list(given_rows(table)), [], list[str]()
    if _ends_in_total(rows):
        notices.append(f"left out the total in row {rows.pop()[1].row}.")
    if factors := [column for column in FACTORS if column in table.headers]:
        notices.append(f"the index holds shares times {listed(factors)}.")
    for column in factors:
        if lacking := [given.get("security", "") for given, _ in rows if column not in given]:
            notices.append(f"{column} is empty for {listed(lacking)}, and counts as 1.")
    currencies = {given["currency"].upper() for given, _ in rows if "currency" in given}
    if len(currencies) == 1 and currencies != {options.market.currency}:
        notices.append(f"every holding is in {min(currencies)}, so the index is too. No price is converted.")
    for given, place in rows:
        with faults.at(place):
            free_float, factor = _factor(given, "free_float"), _factor(given, "capping_factor")
            currency = given.pop("currency", None)
            holding = HoldingRow(**given, currency=currency if len(currencies) > 1 else None)
            if holding.security in ("TOTAL", "TOTALS", "TOTALT", "SUM"):
                raise Refusal(f'"{given["security"]}" begins a row of totals. Remove the row.')
            if free_float and factor:
                shares = (
                    holding.shares if factor == 1 else Decimal(spell((holding.shares * factor).normalize()))
                )
                terms = {"shares": shares, "free_float": free_float if "free_float" in factors else None}
                holdings.append((holding.model_copy(update=terms), place))
            else:
                notices.append(f"left out {holding.security}, whose factor is 0.")
    faults.refuse_if_any()
    if not holdings:
        raise Refusal(f"{table.name}: it has no holding. Give one row of security and shares for each.")
    return holdings, (*table.notices, *(f"{table.name}: {notice}" for notice in notices))


def _ends_in_total(rows: Given) -> bool:
    if not rows or rows[-1][0].get("security") not in ("TOTAL", "TOTALS", "TOTALT", "SUM"):
        return False
    *others, last = (Decimal(given.get("shares", 0)) for given, _ in rows)
    return last in (0, sum(others))


def _factor(given: dict[str, str], column: str) -> Decimal:
    cell = given.pop(column, None)
    if not 0 <= (factor := Decimal(cell or 1)) <= 1:
        raise Refusal(f'{column} "{cell}" for {given.get("security")} must be from 0 to 1 (100%).')
    return factor

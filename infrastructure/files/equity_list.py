"""Securities from Euronext's list of equities, which lacks their listing dates and share counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from commands.handlers.batch import Batch
from commands.handlers.securities import ListSecurity
from domain.values import Faults, Refusal, Source
from infrastructure.files import reader
from infrastructure.files.import_layouts import given_rows, layouts
from infrastructure.files.reader import Layout, ReadOptions, Table, Upload
from infrastructure.files.reader.exports import EQUITY_LIST
from infrastructure.files.reader.wording import counted, listed

MAIN_MARKET = "oslo b"
"""Oslo Børs, however its ø was saved."""
_FROM_THE_LIST = ("ticker", "isin", "currency", "effective_date")


@dataclass(frozen=True, slots=True)
class ListingForm:
    """One security of the list, with empty cells for what the list does not say."""

    security: str
    isin: str | None
    name: str | None
    market: str | None
    listed_on: None = None
    shares: None = None
    kind: None = None
    gics: None = None
    free_float: None = None


def open_list(source: Path | Upload, options: ReadOptions) -> Table:
    return reader.open_table(source, [EQUITY_LIST], options)


def forms(table: Table) -> Iterator[ListingForm]:
    for row, source in given_rows(table):
        if not (name := row.get("ticker") or row.get("isin")):
            raise Refusal(f"{source}: it has neither a symbol nor an ISIN. Remove the row.")
        yield ListingForm(name, row.get("isin"), row.get("name"), row.get("market"))


def read_listings(table: Table, facts: Path | Upload, listed_on: date | None, options: ReadOptions) -> Batch:
    """Lists those that `facts` has filled in. The list gives their names, ISINs and currencies."""
    columns = {
        name: kind for name, kind in layouts()["securities"].columns.items() if name not in _FROM_THE_LIST
    }
    layout = Layout(
        "listing facts",
        {"security": "text", "isin": "text", "market": "text", **columns},
        frozenset({"security", "shares"}),
    )
    filled, faults = reader.open_table(facts, [layout], options), Faults()
    entries = [row for row, _ in given_rows(table)]
    by_name = {entry[key].upper(): entry for entry in entries for key in ("ticker", "isin") if key in entry}
    rows: list[tuple[ListSecurity, Source]] = []
    elsewhere, where = [], "Oslo " * options.market.is_oslo
    for given, source in given_rows(filled):
        name, isin = given.pop("security", ""), given.pop("isin", "")
        given.pop("market", None)
        if given.keys() <= {"name"}:
            continue
        with faults.at(source):
            if (entry := by_name.get(name.upper())) is None:
                raise Refusal(f'security "{name}" is not among the {where}rows of {table.name}. Check it.')
            if isin.upper() not in ("", entry.get("isin", "").upper()):
                raise Refusal(f'isin "{isin}" is not that of {name} in {table.name}. Check which is meant.')
            cells: dict[str, object] = {"listed_on": listed_on, **entry, **given}
            cells.pop("market", None)
            if cells.get("currency") == options.market.currency:
                del cells["currency"]
            if lacking := [column for column in ("listed_on", "shares") if not cells.get(column)]:
                raise Refusal(
                    f"{name} needs {listed(lacking)}, which the list does not have. Fill in the row"
                    f"{', or give --listed-on for all' * ('listed_on' in lacking)}."
                )
            rows.append((ListSecurity(**cells), source))
            if options.market.is_oslo and not entry.get("market", MAIN_MARKET).lower().startswith(
                MAIN_MARKET
            ):
                elsewhere.append(name)
    faults.refuse_if_any()
    if not rows:
        raise Refusal(
            f"{filled.name}: no row is filled in. Give listed_on and shares for those that you want."
        )
    notices = [*table.notices, *filled.notices]
    if left := len(entries) - len({row.ticker for row, _ in rows}):
        notices.append(
            f"{table.name}: left out {counted(left, 'row')} for which {filled.name} gives nothing."
        )
    if elsewhere:
        notices.append(
            f"Not on the main market, Oslo Børs: {listed(elsewhere)}. An index that selects will take them "
            "as eligible, unless their kind is other."
        )
    return Batch(rows=rows, notices=tuple(notices))

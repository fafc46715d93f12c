"""From files to one batch of commands. Each file is recognised by its header."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Literal, TypeVar, get_origin

from commands.command import Row
from commands.fields import plain_type
from commands.handlers.batch import ROW_TYPES, Batch
from commands.handlers.indices import LONGEST_RULEBOOK, WithRulebook
from commands.handlers.new_index import HoldingRow
from commands.handlers.prices.rows import PriceChunk, PriceTable
from domain.rulebook.reading import built_in_rulebooks
from domain.trading_day.quotes import Quote
from domain.values import Faults, Refusal, Source
from infrastructure.files import reader
from infrastructure.files.official_levels import LEVELS
from infrastructure.files.reader import Layout, ReadOptions, Table, Upload, table_files
from infrastructure.files.reader.layout import CellKind, FitsNoLayout
from infrastructure.files.reader.wording import counted
from infrastructure.files.tape_reading import TAPE

PRICES = Layout(
    "prices",
    {"date": "date", "security": "text", "currency": "text", **dict.fromkeys(Quote._fields, "number")},
    frozenset({"date", "security", "last"}),
)
HOLDINGS = Layout("holdings", {"security": "text", "shares": "number"}, frozenset({"security", "shares"}))
_NOT_IMPORTED = {
    LEVELS.name: "an index's official levels, compare with them: `indexledger reconcile`.",
    HOLDINGS.name: "a list of holdings, make an index of it: `indexledger create-index`.",
    TAPE.name: "a tape, record it as one: `indexledger record-tape`.",
}
_NEEDED_WHOLE = {"securities", "indices", "compositions", "shareholders"}
_KINDS: dict[object, CellKind] = {date: "date", datetime: "time", Decimal: "number", bool: "boolean"}
_KEYWORDS, _FRACTIONS = {"type"}, {"free_float", "capping_factor", "holding", "turnover_share", "weight"}

Ruled = TypeVar("Ruled", bound=WithRulebook)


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
    return found


def with_rulebook_file(command: Ruled, folder: Path) -> Ruled:
    """If the rulebook is not a built-in, read it from `folder` or else from the working directory."""
    if command.rulebook_text is not None or command.rulebook in built_in_rulebooks():
        return command
    if (name := command.rulebook.lower()) in built_in_rulebooks():
        return command.model_copy(update={"rulebook": name})
    for path in (folder / command.rulebook, Path(command.rulebook)):
        try:
            if not path.is_file():
                continue
            if path.stat().st_size > LONGEST_RULEBOOK:
                raise Refusal(
                    f'rulebook "{command.rulebook}" is over {LONGEST_RULEBOOK:,} bytes, so it is no rulebook.'
                )
            return command.model_copy(
                update={"rulebook": path.name, "rulebook_text": path.read_text("utf-8-sig")}
            )
        except (OSError, UnicodeDecodeError) as error:
            raise Refusal(f'rulebook "{command.rulebook}" cannot be read as UTF-8 text: {error}.') from None
    return command


def read_batch(
    sources: Iterable[Path | Upload],
    options: ReadOptions,
    skip_unknown: bool = False,
    but: Path | Upload | None = None,
) -> Batch:
    """`but` is a file that the command reads in another way, and that one of the folders may hold."""
    rows, prices, notices, faults = [], [], list[str](), Faults()
    # Without a file, or a row that others need, the rest would fail too, and bury the one fault to mend.
    crippled = False
    for source in _files(sources):
        if isinstance(source, Path) and isinstance(but, Path) and source.samefile(but):
            continue
        before, table = len(faults.found), None
        with faults.at(None):
            table = _open(source, options)
            notices += table.notices
            if table.layout is PRICES:
                prices.append(_price_table(table, skip_unknown, options.market.currency))
                notices += _about_turnover(table, options.market.currency) if table.vendor else ()
            else:
                rows += list(_rows(table, source.parent if isinstance(source, Path) else None, faults))
        crippled |= len(faults.found) > before and (table is None or table.layout.name in _NEEDED_WHOLE)
    if crippled or not (rows or prices):
        faults.refuse_if_any()
    return Batch(rows=rows, prices=prices, faults=tuple(faults.found), notices=tuple(notices))


def read_holdings(
    source: Path | Upload, options: ReadOptions
) -> tuple[list[tuple[HoldingRow, Source]], tuple[str, ...]]:
    """The holdings, and the reader's notices."""
    table, faults = reader.open_table(source, [HOLDINGS], options), Faults()
    holdings = []
    for given, place in given_rows(table):
        with faults.at(place):
            holding = HoldingRow(**given)
            if holding.security in ("TOTAL", "TOTALS", "TOTALT", "SUM"):
                raise Refusal(f'"{given["security"]}" begins a row of totals. Remove the row.')
            holdings.append((holding, place))
    faults.refuse_if_any()
    if not holdings:
        raise Refusal(f"{table.name}: it has no holding. Give one row of security and shares for each.")
    return holdings, table.notices


def _open(source: Path | Upload, options: ReadOptions) -> Table:
    try:
        return reader.open_table(source, list(layouts().values()), options)
    except FitsNoLayout as refusal:
        try:
            other = reader.open_table(source, [LEVELS, HOLDINGS, TAPE], options)
        except Refusal:
            raise refusal from None
        advice = _NOT_IMPORTED[other.layout.name]
        if other.vendor:
            raise Refusal(f"{other.name}: it is not for import. As it holds {advice}") from None
        # It may as well be one of our own files with a column missing.
        raise Refusal(f"{refusal} If it holds {advice}") from None


def _files(sources: Iterable[Path | Upload]) -> Iterator[Path | Upload]:
    for source in sources:
        yield from [source] if isinstance(source, Upload) else table_files([source])


def _price_table(table: Table, skip_unknown: bool, own: str) -> PriceTable:
    def chunks() -> Iterator[PriceChunk]:
        for chunk in table.pieces():
            cells = chunk.cells
            if table.vendor and "currency" in cells and "turnover" in cells:
                pairs = zip(cells["turnover"], cells["currency"], strict=True)
                cells["turnover"] = [amount if currency.upper() == own else "" for amount, currency in pairs]
            yield chunk.rows, cells

    source = Source(table.name, table.sha256)
    return PriceTable(source, chunks, table.vendor is not None, skip_unknown, table.vendor == "Euronext")


def _about_turnover(table: Table, own: str) -> Iterator[str]:
    currencies = (currency for chunk in table.chunks() for currency in chunk.cells.get("currency", ()))
    if foreign := sum(currency.upper() != own for currency in currencies):
        yield f"{table.name}: left out the turnover of {counted(foreign, 'row')} not quoted in {own}."


def given_rows(table: Table) -> Iterator[tuple[dict[str, str], Source]]:
    """Each row's filled cells, and its place."""
    for chunk in table.chunks():
        for number, cells in zip(chunk.rows, zip(*chunk.cells.values(), strict=True), strict=True):
            given = {column: cell for column, cell in zip(chunk.cells, cells, strict=True) if cell}
            if "gics" in given:  # A code that a spreadsheet or a data frame has taken for a number.
                given["gics"] = given["gics"].replace(" ", "").removesuffix(".0")
            yield given, Source(table.name, table.sha256, number)


def _rows(table: Table, folder: Path | None, faults: Faults) -> Iterator[tuple[Row, Source]]:
    """An upload has no folder, and so cannot make the ledger read a rulebook file."""
    model = next(model for model in ROW_TYPES if model.layout == table.layout.name)
    for given, source in given_rows(table):
        try:
            row = model(**given)
            if folder and isinstance(row, WithRulebook):
                row = with_rulebook_file(row, folder)
        except Refusal as refusal:
            subject = next(
                (given[column] for column in ("security", "ticker", "code") if column in given), None
            )
            for fault in refusal.faults:
                faults.add(f"for {subject}, {fault}" if subject and subject not in fault else fault, source)
        else:
            yield row, source

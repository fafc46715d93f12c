"""From files to one batch of commands. Each file is recognised by its header."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from commands.command import Row
from commands.handlers.batch import ROW_TYPES, Batch
from commands.handlers.indices import WithRulebook
from commands.handlers.prices.rows import PriceChunk, PriceTable
from commands.receipt import UnusableRow
from domain.values import Faults, Refusal, Source
from infrastructure.files import reader
from infrastructure.files.action_rows import action_rows
from infrastructure.files.exchange_rates import own_rates
from infrastructure.files.import_layouts import (
    DIVIDENDS,
    HOLDINGS,
    PRICES,
    PRICES_WITH_ACTIONS,
    given_rows,
    layouts,
)
from infrastructure.files.official_levels import LEVELS
from infrastructure.files.reader import ReadOptions, Table, Upload, table_files
from infrastructure.files.reader.layout import FitsNoLayout, SeveralIndices
from infrastructure.files.reader.wording import counted
from infrastructure.files.rulebook_file import with_rulebook_file
from infrastructure.files.tape_reading import TAPE
from infrastructure.files.unadjusting import unadjusted

_NOT_IMPORTED = {
    LEVELS.name: "an index's official levels, compare with them: `indexledger reconcile`.",
    HOLDINGS.name: "a list of holdings, make an index of it: `indexledger create-index`.",
    TAPE.name: "a tape, record it as one: `indexledger record-tape`.",
}
_HOLDS_OTHER = "it is not for import. As it holds "
_NEEDED_WHOLE = {"securities", "indices", "compositions", "shareholders"}
_ROWS_STAND_ALONE = (PRICES.name, DIVIDENDS.name, "actions", "rates")


def read_batch(
    sources: Iterable[Path | Upload],
    options: ReadOptions,
    skip_unknown: bool = False,
    but: Path | Upload | None = None,
    *,
    unadjust: bool = False,
    skip_unusable: bool = False,
) -> Batch:
    """`but` is a file that the command reads in another way, and that one of the folders may hold."""
    rows, prices, notices, faults = [], [], list[str](), Faults()
    unusable = list[UnusableRow]() if skip_unusable else None
    # Without a file, or a row that others need, the rest would fail too, and bury the one fault to mend.
    crippled = False
    for source in _files(sources):
        if isinstance(source, Path) and isinstance(but, Path) and source.samefile(but):
            continue
        before, table = len(faults.found), None
        with faults.at(None):
            table = _open(source, options, unadjust, skip_unusable)
            notices += table.notices
            if unusable is not None:
                unusable += (UnusableRow(table.name, *each) for each in table.unreadable)
            if table.layout.name == PRICES.name:
                prices.append(_price_table(table, skip_unknown, options.market.currency))
                notices += _about_turnover(table, options.market.currency) if table.vendor else ()
                if unadjust and table.adjusted_for:
                    prices[-1], said = unadjusted(table, prices[-1])
                    notices += said
            else:
                folder = source.parent if isinstance(source, Path) else None
                rows += list(_rows(table, _cells(table, options, faults, notices), folder, faults, unusable))
        crippled |= len(faults.found) > before and (table is None or table.layout.name in _NEEDED_WHOLE)
    if crippled or not (rows or prices):
        faults.refuse_if_any()
    if unadjust and all(table.restored is None for table in prices):
        notices.append("--unadjust is not used, because no file has back-adjusted prices.")
    return Batch(
        rows=rows, prices=prices, faults=tuple(faults.found), notices=tuple(notices), unusable=unusable
    )


def _open(source: Path | Upload, options: ReadOptions, unadjust: bool, lenient: bool) -> Table:
    kinds = layouts() | ({PRICES.name: PRICES_WITH_ACTIONS} if unadjust else {})
    try:
        return reader.open_table(source, list(kinds.values()), options, _ROWS_STAND_ALONE if lenient else ())
    except FitsNoLayout as refusal:
        try:
            other = reader.open_table(source, [LEVELS, HOLDINGS, TAPE], options)
        except SeveralIndices:
            raise Refusal(f"{source.name}: {_HOLDS_OTHER}{_NOT_IMPORTED[LEVELS.name]}") from None
        except Refusal:
            raise refusal from None
        advice = _NOT_IMPORTED[other.layout.name]
        if other.vendor:
            raise Refusal(f"{other.name}: {_HOLDS_OTHER}{advice}") from None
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

    return PriceTable(
        Source(table.name, table.sha256),
        chunks,
        table.vendor is not None,
        skip_unknown,
        table.vendor == "Euronext",
        table.adjusted_for,
        spellings=table.spellings,
        names_beside=table.names_beside,
    )


def _about_turnover(table: Table, own: str) -> Iterator[str]:
    if not {"currency", "turnover"} <= table.headers.keys():
        return
    currencies = (currency for chunk in table.chunks() for currency in chunk.cells.get("currency", ()))
    if foreign := sum(currency.upper() != own for currency in currencies):
        yield f"{table.name}: left out the turnover of {counted(foreign, 'row')} not quoted in {own}."


def _cells(
    table: Table, options: ReadOptions, faults: Faults, notices: list[str]
) -> Iterable[tuple[dict[str, str], Source]]:
    if table.layout.name == "rates":
        return own_rates(table, given_rows(table), options.market.currency, faults)
    return (
        action_rows(table, notices) if table.layout.name in ("actions", DIVIDENDS.name) else given_rows(table)
    )


def _rows(
    table: Table,
    cells: Iterable[tuple[dict[str, str], Source]],
    folder: Path | None,
    faults: Faults,
    unusable: list[UnusableRow] | None,
) -> Iterator[tuple[Row, Source]]:
    """An upload has no folder, and so cannot make the ledger read a rulebook file."""
    kind = "actions" if table.layout is DIVIDENDS else table.layout.name
    model = next(model for model in ROW_TYPES if model.layout == kind)
    for given, source in cells:
        try:
            row = model(**given)
            if folder and isinstance(row, WithRulebook):
                row = with_rulebook_file(row, folder)
        except Refusal as refusal:
            if unusable is not None and kind in _ROWS_STAND_ALONE:
                unusable.append(UnusableRow(table.name, source.row or 0, " ".join(refusal.faults), given))
                continue
            subject = next(
                (given[column] for column in ("security", "ticker", "code") if column in given), None
            )
            for fault in refusal.faults:
                faults.add(f"for {subject}, {fault}" if subject and subject not in fault else fault, source)
        else:
            yield row, source

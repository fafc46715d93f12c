"""From files to one batch of commands. Each file is recognised by its header."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Literal, TypeVar, get_origin

from commands.batch import ROW_TYPES, Batch
from commands.command import Row
from commands.fields import plain_type
from commands.indices import LONGEST_RULEBOOK, WithRulebook
from commands.price_rows import PriceTable
from domain.errors import Faults, Refusal
from domain.events import Source
from domain.rulebooks import built_in_rulebooks
from domain.trading_day import Quote
from infrastructure.tables import Layout, ReadOptions, Table, Upload, open_table, table_files
from infrastructure.tables.layout import CellKind

PRICES = Layout(
    "prices",
    {"date": "date", "security": "text", **dict.fromkeys(Quote._fields, "number")},
    frozenset({"date", "security", "last"}),
)
_KINDS: dict[object, CellKind] = {date: "date", datetime: "time", Decimal: "number", bool: "boolean"}
_KEYWORDS, _FRACTIONS = {"type"}, {"free_float", "capping_factor", "holding", "turnover_share"}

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


def read_batch(sources: Iterable[Path | Upload], options: ReadOptions) -> Batch:
    rows, prices, notices, faults = [], [], list[str](), Faults()
    for source in _files(sources):
        with faults.at(None):
            table = open_table(source, list(layouts().values()), options)
            notices += table.notices
            if table.layout is PRICES:
                prices.append(_price_table(table))
            else:
                rows += list(_rows(table, source.parent if isinstance(source, Path) else None, faults))
    if faults.found and not (rows or prices):
        faults.refuse_if_any()
    return Batch(rows=rows, prices=prices, faults=tuple(faults.found), notices=tuple(notices))


def _files(sources: Iterable[Path | Upload]) -> Iterator[Path | Upload]:
    for source in sources:
        yield from [source] if isinstance(source, Upload) else table_files([source])


def _price_table(table: Table) -> PriceTable:
    return PriceTable(
        Source(table.name, table.sha256),
        lambda: ((chunk.rows, chunk.cells) for chunk in table.chunks()),
        placeholders=table.vendor is not None,
    )


def _rows(table: Table, folder: Path | None, faults: Faults) -> Iterator[tuple[Row, Source]]:
    """An upload has no folder, and so cannot make the ledger read a rulebook file."""
    model = next(model for model in ROW_TYPES if model.layout == table.layout.name)
    for chunk in table.chunks():
        for number, cells in zip(chunk.rows, zip(*chunk.cells.values(), strict=True), strict=True):
            source = Source(table.name, table.sha256, number)
            given = {column: cell for column, cell in zip(chunk.cells, cells, strict=True) if cell}
            try:
                row = model(**given)
                if folder and isinstance(row, WithRulebook):
                    row = with_rulebook_file(row, folder)
            except Refusal as refusal:
                subject = next(
                    (given[column] for column in ("security", "ticker", "code") if column in given), None
                )
                for fault in refusal.faults:
                    faults.add(
                        f"for {subject}, {fault}" if subject and subject not in fault else fault, source
                    )
            else:
                yield row, source

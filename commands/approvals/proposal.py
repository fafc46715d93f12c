"""Keeps a command in a proposal, and makes it again on approval. An import keeps its rows, not its files."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from importlib import import_module
from itertools import compress
from pkgutil import walk_packages
from typing import Any

import msgspec

import commands
from commands.command import Command
from commands.handlers.actions import RecordAction
from commands.handlers.batch import Batch
from commands.handlers.new_index import CreateIndex, HoldingRow
from commands.handlers.prices.rows import PriceChunk, PriceTable
from commands.handlers.tape.day import TapeMemory
from commands.handlers.tape.ending import EndTape
from commands.handlers.tape.recording import Delivery, RecordTape
from commands.handlers.tape.rows import TapeTable
from commands.receipt import UnusableRow
from domain.oversight.approvals import HeldCommand
from domain.values import Refusal, Source, spell


def as_proposed(command: Command, correct: bool, price_days: Collection[date]) -> HeldCommand:
    """Of an import's prices, only the `price_days` on which they have news are kept."""
    values = _values(command)
    match command:
        case Batch():
            values = _held_batch(command, {day.isoformat() for day in price_days})
        case CreateIndex():  # Its dates follow from all of its prices, also those that it leaves out.
            values["holdings"] = [(_values(holding), source) for holding, source in command.holdings]
            values["files"] = _held_batch(command.files, None)
        case RecordTape():
            values = _held_tape(command)
        case EndTape():
            values = {"date": command.date}
    encoded = msgspec.Raw(msgspec.json.encode(values))
    return HeldCommand(
        name=command.logged_as(), model=type(command).__name__, values=encoded, correct=correct
    )


def as_command(held: HeldCommand) -> Command:
    if (model := _models().get(held.model)) is None:
        raise Refusal(f"This release has no command {held.name}. Reject the proposal, and make it anew.")
    values: dict[str, Any] = msgspec.json.decode(held.values)
    if model is Batch:
        return _batch(**values)
    if model is CreateIndex:
        values["holdings"] = [(HoldingRow(**row), _source(source)) for row, source in values["holdings"]]
        values["files"] = _batch(**values["files"])
    elif model is RecordTape:
        return _tape(**values)
    elif model is EndTape:
        values["memory"] = TapeMemory()
    return model(**values)


def _held_batch(batch: Batch, days: set[str] | None) -> dict[str, object]:
    return _values(batch) | {
        "rows": [(type(row).__name__, _values(row), source) for row, source in batch.rows],
        "prices": [_held_prices(table, days) for table in batch.prices],
    }


def _held_prices(table: PriceTable, days: set[str] | None) -> dict[str, object]:
    """Adjusted prices are kept whole, since the ledger notes all their dates."""
    whole = table.adjusted_for or table.restored is not None
    restored = None if table.restored is None else [(_values(row), at) for row, at in table.restored]
    held = {name: value for name, value in vars(table).items() if name != "names_beside"}  # It reads a file.
    return held | {"chunks": list(_on_days(table, None if whole else days)), "restored": restored}


def _batch(rows: list[Any], prices: list[dict[str, Any]], **values: Any) -> Batch:
    models = _models()
    given: list[Any] = [(models[model](**row), _source(source)) for model, row, source in rows]
    values["unusable"] = msgspec.convert(values.get("unusable"), list[UnusableRow] | None)
    return Batch(rows=given, prices=[_price_table(**table) for table in prices], **values)


def _held_tape(command: RecordTape) -> dict[str, object]:
    """Only the new messages, which are its last, with the number of those on the tape before them."""
    table, delivery, chunks = command.table, command.delivery, list[PriceChunk]()
    known = delivery.skipped
    for rows, cells in table.chunks():
        if known < len(rows):
            chunks.append((rows[known:], {name: column[known:] for name, column in cells.items()}))
        known = max(0, known - len(rows))
    follows = delivery.number and delivery.number - sum(len(rows) for rows, _ in chunks)
    where = {"name": table.name, "source": table.source, "day": delivery.day, "follows": follows}
    return {**where, "chunks": chunks, "end": command.end}


def _tape(
    name: str | None,
    source: object,
    day: str | None,
    follows: int | None,
    chunks: list[PriceChunk],
    end: bool,
) -> RecordTape:
    delivery = Delivery(date.fromisoformat(day) if day else None, follows)
    table = TapeTable(name, _source(source), lambda: chunks)
    return RecordTape(table=table, memory=TapeMemory(), delivery=delivery, end=end)


def _values(command: Command) -> dict[str, object]:
    given = (name for name in type(command).model_fields if name in command.model_fields_set)
    return {name: _plain(getattr(command, name)) for name in given}


def _plain(value: object) -> object:
    """Numbers lose their exponent, which a command would refuse."""
    if isinstance(value, Command):
        return _values(value)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(each) for each in value]
    return spell(value) if isinstance(value, Decimal) else value


def _on_days(table: PriceTable, days: set[str] | None) -> Iterator[PriceChunk]:
    """A list of last trades is kept whole, since its latest date says which day it is for."""
    for rows, cells in table.chunks():
        if any(kept := [days is None or table.last_trades or day in days for day in cells["date"]]):
            yield list(compress(rows, kept)), {name: list(compress(c, kept)) for name, c in cells.items()}


def _price_table(source: object, chunks: list[PriceChunk], **flags: Any) -> PriceTable:
    flags["adjusted_for"] = tuple(flags.get("adjusted_for", ()))
    if restored := flags.get("restored"):
        flags["restored"] = [(RecordAction(**row), _source(place)) for row, place in restored]
    return PriceTable(_source(source), lambda: chunks, **flags)


def _source(stored: object) -> Source | None:
    return None if stored is None else msgspec.convert(stored, Source)


def _models() -> dict[str, type[Command]]:
    for module in walk_packages(commands.__path__, "commands."):
        import_module(module.name)
    return {model.__name__: model for model in _descendants(Command)}


def _descendants(model: type[Command]) -> Iterator[type[Command]]:
    for child in model.__subclasses__():
        yield child
        yield from _descendants(child)

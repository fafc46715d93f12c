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
from commands.batch import Batch
from commands.command import Command
from commands.price_rows import PriceChunk, PriceTable
from domain.approvals import HeldCommand
from domain.errors import Refusal
from domain.events import Source, spell


def hold(command: Command, correct: bool, price_days: Collection[date]) -> HeldCommand:
    """Of a price file, only the `price_days` on which it has news are kept."""
    values = _values(command)
    if isinstance(command, Batch):
        days = {day.isoformat() for day in price_days}
        values["rows"] = [(type(row).__name__, _values(row), source) for row, source in command.rows]
        values["prices"] = [
            {**vars(table), "chunks": list(_on_days(table, days))} for table in command.prices
        ]
    try:
        encoded = msgspec.Raw(msgspec.json.encode(values))
    except TypeError:
        raise Refusal(
            f"This {command.logged_as()} needs a second person, but cannot be kept as a proposal. Make the "
            "change with `indexledger import --correct` instead."
        ) from None
    return HeldCommand(
        name=command.logged_as(), model=type(command).__name__, values=encoded, correct=correct
    )


def release(held: HeldCommand) -> Command:
    for module in walk_packages(commands.__path__, "commands."):
        import_module(module.name)
    models = {model.__name__: model for model in _descendants(Command)}
    if held.model not in models:
        raise Refusal(f"This release has no command {held.name}. Reject the proposal, and make it anew.")
    values: dict[str, Any] = msgspec.json.decode(held.values)
    if models[held.model] is Batch:
        values["rows"] = [(models[model](**row), _source(source)) for model, row, source in values["rows"]]
        values["prices"] = [_price_table(**table) for table in values["prices"]]
    return models[held.model](**values)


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


def _on_days(table: PriceTable, days: set[str]) -> Iterator[PriceChunk]:
    """A list of last trades is kept whole, since its latest date says which day it is for."""
    for rows, cells in table.chunks():
        if any(kept := [table.last_trades or day in days for day in cells["date"]]):
            yield list(compress(rows, kept)), {name: list(compress(c, kept)) for name, c in cells.items()}


def _price_table(source: object, chunks: list[PriceChunk], **flags: bool) -> PriceTable:
    return PriceTable(_source(source), lambda: chunks, **flags)


def _source(stored: object) -> Source | None:
    return None if stored is None else msgspec.convert(stored, Source)


def _descendants(model: type[Command]) -> Iterator[type[Command]]:
    for child in model.__subclasses__():
        yield child
        yield from _descendants(child)

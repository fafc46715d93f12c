"""Each index's next opening, kept for the feed: its levels, and the members that differ from the close."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

import msgspec

from domain.book import Book
from domain.calculation.state import State
from domain.calculation.step import open_day
from domain.values import figure
from projections.bitemporal import Row
from projections.openings import start_levels, starts


def opening_rows(state: State, book: Book, day: date) -> Iterator[Row]:
    """It uses up `state`. A day that cannot open on its facts has rows that say so, and no figures."""
    held = {code: dict(each.basket.shares) for code, each in state.indices.items()}
    opened = open_day(state, book, day)
    for code, index in opened.indices.items():
        if opened.opening.faults:
            yield code, day, False, "[]", "[]"
            continue
        levels = [
            {name: _cell(cell) for name, cell in each._asdict().items()}
            for each in start_levels(index, opened)
        ]
        members = [
            {
                "ticker": book.ticker(each.security, day),
                **{name: _cell(c) for name, c in each._asdict().items()},
            }
            for each in sorted(starts(index, opened, held.get(code, {}), changed_only=True))
        ]
        if levels or members:
            yield code, day, True, _json(levels), _json(members)


def _cell(cell: object) -> object:
    return figure(cell) if isinstance(cell, Decimal) else cell


def _json(rows: object) -> str:
    return msgspec.json.encode(rows).decode()

"""Leaves out the rows of an import that cannot be used, when the user has asked for that.

Only rows that stand alone are left out: prices, rates and actions. A row that contradicts a recorded fact can
be used, as a correction, so it is still refused.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from commands.handlers.actions import RecordAction
from commands.handlers.prices.padding import without_padding
from commands.handlers.prices.rows import PriceChunk, PriceTable
from commands.receipt import UnusableRow
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.constituent.actions import ACTION_TYPES
from domain.constituent.actions.exits import TakeoverCalledOff
from domain.trading_day.quotes import Quote
from domain.values import FIRST_YEAR, LAST_YEAR, Faults, Refusal, Source, spell


def record_usable_actions(
    work: UnitOfWork, rows: Sequence[tuple[RecordAction, Source | None]], faults: Faults
) -> None:
    """One at a time, since a rename or a delisting decides whether a later row can be used."""
    actions = sorted(
        rows, key=lambda each: (each[0].ex_date or date.max, ACTION_TYPES[each[0].type].precedence)
    )
    for row, source in actions:
        if source and (cause := _why_not(row, work.book)):
            cells = {column: spell(value) for column, value in row if value is not None}
            work.unusable.append(UnusableRow(source.file, source.row or 0, cause, cells))
        else:
            RecordAction.record_all(work, [(row, source)], faults)


def _why_not(row: RecordAction, book: Book) -> str | None:
    try:
        action = row.action(book)
    except Refusal as refusal:
        return " ".join(refusal.faults)
    constituent, day = book.constituents[action.security], action.ex_date
    if day < (listed_on := constituent.listing.listed_on):
        return f"it is before the listing of {row.security} on {listed_on}."
    returns = isinstance(action.terms, TakeoverCalledOff)
    if not returns and action.id not in book.actions and (left := constituent.names[-1].until) < day:
        return f"it is after {row.security} left the exchange on {left}."
    return None


def usable_prices(work: UnitOfWork, table: PriceTable) -> PriceTable:
    file = table.source.file if table.source else ""
    book, reported = work.book, set[tuple[int, str]]()
    closed: dict[str, str | None] = {}
    known: dict[str, bool] = {}

    def why_not(row: dict[str, str]) -> str | None:
        day, name = row["date"], row["security"]
        if day not in closed:
            closed[day] = _why_no_day(day, book)
        if name not in known:
            known[name] = bool(book.directory.uses(name.upper()))
        if not (known[name] or table.skip_unknown):
            return f'security "{name}" is not a known ticker or ISIN.'
        if negative := next((column for column in Quote._fields if row.get(column, "")[:1] == "-"), None):
            return f"{negative} is negative."
        return closed[day] or ("last is 0." if row["last"] and not row["last"].strip("0.") else None)

    def chunks() -> Iterator[PriceChunk]:
        for rows, given in table.chunks():
            kept, (cells, _) = [], without_padding(given)
            for at, values in enumerate(zip(*cells.values(), strict=True)):
                if (cause := why_not(row := dict(zip(cells, values, strict=True)))) is None:
                    kept.append(at)
                elif (mark := (rows[at], row["security"])) not in reported:
                    reported.add(mark)
                    work.unusable.append(UnusableRow(file, rows[at], cause, row))
            yield [rows[at] for at in kept], {name: [given[name][at] for at in kept] for name in given}

    return replace(table, chunks=chunks)


def _why_no_day(text: str, book: Book) -> str | None:
    if not text or not FIRST_YEAR <= int(text[:4]) <= LAST_YEAR:
        return f"date is empty, or outside the years {FIRST_YEAR} to {LAST_YEAR}."
    why = book.calendar.why_closed(date.fromisoformat(text))
    return why and f"it is not a trading day ({why})."

"""Takes a market's holidays from the gaps in its prices."""

from collections.abc import Sequence
from datetime import date
from itertools import compress

from commands.command import Row
from commands.handlers.calendar import CalendarRow
from commands.handlers.prices.rows import PriceTable
from commands.unit_of_work import UnitOfWork
from domain.values import Source

CAUSE = "a day without prices"


def empty_days(
    work: UnitOfWork, tables: Sequence[PriceTable], rows: Sequence[tuple[Row, Source | None]]
) -> list[tuple[Row, Source | None]]:
    """A closure for each trading day between the first and last of `tables` that has no prices anywhere.

    What a calendar file or the ledger has said of a day stands. The closures are listed in a warning.
    """
    priced = {date.fromisoformat(day) for table in tables for day in _days(table) if day}
    if not priced:
        work.warn("There are no prices among the files, so no day is recorded as closed.")
        return []
    first, last, calendar = min(priced), max(priced), work.book.calendar
    named = {row.date for row, _ in rows if isinstance(row, CalendarRow)}
    known = {*priced, *work.prices.days(first, last), *named, *calendar.openings}
    empty = [day for day in calendar.days(first, last) if day not in known]
    if empty:
        counted = "1 day without prices is" if len(empty) == 1 else f"{len(empty):,} days without prices are"
        work.warn(
            f"{counted} recorded as closed: {', '.join(map(str, empty))}. If the exchange was open on one, "
            "take that back with `indexledger cancel-closure`, and import its prices."
        )
    return [(CalendarRow(date=day, open=False, name=CAUSE), None) for day in empty]


def _days(table: PriceTable) -> set[str]:
    """A vendor's export may have empty rows for a holiday."""
    days: set[str] = set()
    for _, cells in table.chunks():
        days.update(compress(cells["date"], cells["last"]) if table.placeholders else cells["date"])
    return days

"""When the exchange may be recorded as closed on a date, and as open again."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from domain.trading_day.events import ClosureCancelled, ClosureRecorded
from domain.values.errors import Refusal

if TYPE_CHECKING:
    from domain.book import Book


class TradingDay:
    """The rules of one date. Its prices are too many to keep in the book, and are read when needed."""

    def __init__(self, day: date, book: Book) -> None:
        self.day, self._book = day, book

    def close_exchange(self, cause: str, has_prices: bool) -> ClosureRecorded:
        book, day = self._book, self.day
        dated = [f"the action {action.id}" for action in book.actions_due(day)]
        dated += [f"a change of {index.code}" for index in book.indices.values() if index.changes_on(day)]
        if has_prices or dated:
            raise Refusal(f"{day} cannot be a closure: it has {'prices' if has_prices else dated[0]}.")
        return ClosureRecorded(day=day, cause=cause)

    def reopen_exchange(self) -> ClosureCancelled:
        book, day = self._book, self.day
        if day not in book.calendar.closures:
            raise Refusal(f"No closure is recorded for {day}.")
        if book.is_closed(day):
            raise Refusal(f"The days around {day} are already closed, so its closure stands.")
        return ClosureCancelled(day=day)

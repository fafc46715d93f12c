"""Closing days, deciding again, and accepting an open item."""

from itertools import islice
from typing import ClassVar, Self

from pydantic import Field, PrivateAttr

from commands.command import Command
from commands.fields import Day, Name, Text
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.values import Refusal
from projections.precalculated import Precalculated


class Close(Command):
    """Close the trading days that are not yet closed: take the decisions due, and publish the levels."""

    command: ClassVar[str] = "close"
    through: Day
    most_days: int | None = Field(default=None, ge=1, description="Stop after so many days.")
    strict: bool = Field(default=False, description="Stop before a day with a serious finding.")
    _precalculated: Precalculated | None = PrivateAttr(default=None)

    def taking(self, precalculated: Precalculated | None) -> Self:
        """Those days are used only if no other command has been recorded since they were begun."""
        self._precalculated = precalculated
        return self

    def fingerprint(self) -> str:
        return f"{self.through}{' strict' * self.strict}"

    def completes(self, book: Book) -> bool:
        first = book.next_to_close()
        if not (first and self.most_days):
            return True
        return next(islice(book.calendar.days(first, self.through), self.most_days, None), None) is None

    def run(self, work: UnitOfWork) -> None:
        book, first = work.book, work.book.next_to_close()
        if first is None:
            raise Refusal("There is nothing to close: the ledger has no prices. Import them first.")
        if book.last_closed is None and self.through < first:
            raise Refusal(f"There is nothing to close through {self.through}: the prices start on {first}.")
        if self._precalculated and self._precalculated.position == work.position_before:
            work.projector.precalculated = self._precalculated
        work.close_strictly = self.strict
        work.close_through = max(
            islice(book.calendar.days(first, self.through), self.most_days), default=None
        )


class Redecide(Command):
    """Take the decisions from a date again, on the facts now known. The old ones stay in the log."""

    command: ClassVar[str] = "redecide"
    start: Day = Field(description="The first day whose decisions are taken again.")
    index: Name | None = Field(default=None, description="Only for this index, and those that draw on it.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("Deciding again")
        book = work.book
        if not book.is_closed(self.start):
            raise Refusal(f"There is nothing to decide again from {self.start}: that day is not closed.")
        family = book.family(book.index(self.index)) if self.index else None
        work.redecide = lambda subject, day: day >= self.start and (family is None or subject in family)
        work.changes.restate(self.start)


class AcceptOpenItem(Command):
    """Resolve an open item by accepting things as they stand."""

    command: ClassVar[str] = "accept-open-item"
    id: Text

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("Accepting an open item")
        work.record(work.book.oversight.accept(self.id))

"""Events on a whole class, that is all the series on one underlying, and rulings on a class or a series."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, ClassVar

from domain.derivative_series.listing import ListingTable
from domain.derivative_series.rulings import Ruling
from domain.derivative_series.terms import underlying_name
from domain.values.events import Event, SecurityId, Source
from domain.values.numbers import figure

if TYPE_CHECKING:
    from domain.book import Book

CLASS = "DerivativeClass"


def ruling_subject(ruling: Ruling, book: Book) -> str:
    if ruling.underlying is None:
        return book.derivatives.series[ruling.series or 0].name
    return underlying_name(book, ruling.underlying, ruling.effective_on)


class RulingGiven(Event, frozen=True):
    """A later one with the same id corrects it."""

    topic: ClassVar[str] = "RulingGiven"
    aggregate: ClassVar[str] = CLASS
    ruling: Ruling

    def aggregate_name(self) -> str:
        return "DerivativeSeries" if self.ruling.series else CLASS

    def key(self) -> str:
        return str(self.ruling.series or self.ruling.underlying)

    def effective(self) -> date:
        return self.ruling.effective_on

    def securities(self) -> Iterable[SecurityId]:
        return (self.ruling.underlying,) if isinstance(self.ruling.underlying, int) else ()

    def apply(self, book: Book, source: Source | None) -> None:
        register, ruling = book.derivatives, self.ruling
        register.rulings[ruling.id] = ruling
        book.changes.rulings.append(ruling)

    def sentence(self, book: Book) -> str:
        ruling, order = self.ruling, self.ruling.order
        detail, noun = order.detail(book, ruling.effective_on), order.type_name().replace("_", " ")
        whom = f"{'' if ruling.series else 'the series on '}{ruling_subject(ruling, book)}"
        return f"Ruling {ruling.id} for {whom} ({order.rule()}): {noun}{detail and f', {detail}'}."


class RulingCancelled(RulingGiven, frozen=True):
    topic: ClassVar[str] = "RulingCancelled"

    def apply(self, book: Book, source: Source | None) -> None:
        book.changes.rulings.append(book.derivatives.rulings.pop(self.ruling.id))

    def sentence(self, book: Book) -> str:
        return f"Cancelled: {super().sentence(book)}"


class ListingTableSet(Event, frozen=True):
    """A later one for the same date corrects it."""

    topic: ClassVar[str] = "ListingTableSet"
    aggregate: ClassVar[str] = CLASS
    table: ListingTable

    def key(self) -> str:
        return str(self.table.underlying)

    def effective(self) -> date:
        return self.table.effective_date

    def securities(self) -> Iterable[SecurityId]:
        return (self.table.underlying,) if isinstance(self.table.underlying, int) else ()

    def apply(self, book: Book, source: Source | None) -> None:
        book.derivatives.listing_tables[self.table.underlying][self.table.effective_date] = self.table
        book.changes.listing_tables.append(self.table)

    def sentence(self, book: Book) -> str:
        table = self.table
        intervals = ", ".join(
            f"{figure(step)} from {figure(at)}" for at, step in table.strike_intervals.items()
        )
        return (
            f"{underlying_name(book, table.underlying, table.effective_date)} lists "
            f"{', '.join(table.products)} "
            f"with lifetimes of {table.monthly_lifetime}, {table.quarterly_lifetime} and "
            f"{table.half_yearly_lifetime} months, and strike intervals of {intervals}."
        )

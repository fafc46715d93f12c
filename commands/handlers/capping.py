"""Capping an index by hand."""

import datetime as dt
from typing import ClassVar

from pydantic import Field

from commands.command import Command
from commands.fields import Day, Factor, Name
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.calculation.step import step
from domain.reviews.cappings_due import cap_by_hand
from domain.values import Refusal
from projections.replay import state_before


class Cap(Command):
    """Cap an index by hand, on a closed day's prices: by its rulebook's limits, or by those given."""

    command: ClassVar[str] = "cap"
    index: Name
    date: Day | None = Field(
        default=None, description="The day whose closing prices to use. Default: the last closed."
    )
    effective_date: Day | None = Field(
        default=None, description="Default: as many trading days later as the rulebook says."
    )
    limit: Factor | None = Field(default=None, description="The limit for each member, as a fraction.")
    largest: Factor | None = Field(default=None, description="A higher limit for the largest member.")

    def run(self, work: UnitOfWork) -> None:
        book, index = work.book, work.book.index(self.index)
        on = self._close(book)
        rules = index.capping_limits(on, self.limit, self.largest)
        effective = self.effective_date or book.calendar.shift(on, rules.lag)
        book.calendar.require_open(effective, "effective_date")
        if effective <= on:
            raise Refusal(f'effective_date "{effective}" must be after the close that is capped on, {on}.')
        day = step(state_before(on, work.projector.connection, book, work.prices), book, work.prices.on(on))
        today = day.indices[index.code]
        coming = [
            each for each in book.calendar.days(on, effective) if each > on and book.composition(index, each)
        ]
        coming += [
            each for each, pending in today.state.pending.items() if each < effective and pending.cut_off
        ]
        if coming:
            raise Refusal(
                f"{index.code} gets new members on {min(coming)}. Cap it on that day's close or later."
            )
        for capping in index.cap(on, next(cap_by_hand(today, day, rules, effective), None)):
            work.record(capping)

    def _close(self, book: Book) -> dt.date:
        on = self.date or book.last_closed
        if on is None or not book.is_closed(on):
            raise Refusal(
                f"A capping needs a closed day's prices, and {f'{on} is not' if on else 'no day is'} closed."
            )
        book.calendar.require_open(on, "date")
        return on


class CancelCap(Command):
    """Withdraw a capping by hand."""

    command: ClassVar[str] = "cancel-cap"
    index: Name
    effective_date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        for withdrawal in work.book.index(self.index).cancel_cap(self.effective_date):
            work.record(withdrawal)

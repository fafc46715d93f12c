"""Capping an index by hand."""

import datetime as dt
from typing import ClassVar

from msgspec.structs import replace
from pydantic import Field

from commands.command import Command
from commands.fields import Day, Factor, Name
from commands.unit_of_work import UnitOfWork
from domain.book import Book
from domain.calculation.step import step
from domain.index.aggregate import Index
from domain.reviews.cappings_due import cap_by_hand
from domain.rulebook.model import Capping, FirstGroup
from domain.values.decision import Stage
from domain.values.errors import NotFound, Refusal
from domain.values.numbers import ONE, percent
from projections.replay import state_before


class Cap(Command):
    """Cap an index by hand, on a closed day's prices: by its rulebook's limits, or by those given."""

    command: ClassVar[str] = "cap"
    index: Name
    date: Day | None = Field(default=None, description="The close to cap on. Default: the last.")
    effective_date: Day | None = Field(
        default=None, description="Default: as long after as the rulebook says."
    )
    limit: Factor | None = Field(default=None, description="The limit for each member, as a fraction.")
    largest: Factor | None = Field(default=None, description="A higher limit for the largest member.")

    def run(self, work: UnitOfWork) -> None:
        book, index = work.book, work.book.index(self.index)
        on = self._close(book, index)
        rules = self._limits(index.rules_on(on).capping)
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
        capping = next(cap_by_hand(today, day, rules, effective), None)
        if capping is None or capping.limits_scaled_by != ONE:
            reach = percent(ONE / capping.limits_scaled_by) if capping else "0%"
            raise Refusal(
                f"The limits cannot be met: at them, the members of {index.code} on {on} reach only {reach}. "
                "Give higher ones with --limit and --largest."
            )
        if book.decisions.get(on, {}).get(capping.slot()) != capping:
            work.record(capping)

    def _close(self, book: Book, index: Index) -> dt.date:
        on = self.date or book.last_closed
        if on is None or not book.is_closed(on):
            raise Refusal(
                f"A capping needs a closed day's prices, and {f'{on} is not' if on else 'no day is'} closed."
            )
        book.calendar.require_open(on, "date")
        index.require_running(on, "date")
        if index.rules_on(on).shares != "periodic":
            raise Refusal(f"{index.code} cannot be capped: it does not hold fixed shares between reviews.")
        return on

    def _limits(self, own: Capping | None) -> Capping:
        if self.limit is None:
            if own is None or self.largest:
                raise Refusal(f"Give a limit for the members of {self.index}, with --limit.")
            return own
        if (self.largest or ONE) < self.limit:
            raise Refusal(f'largest "{self.largest}" is below the limit for the others, {self.limit}.')
        group = FirstGroup(limit=self.largest) if self.largest else None
        given = own or Capping(limit=self.limit)
        return replace(given, limit=self.limit, first_group=group, as_needed=None, section="IM 4.1")


class CancelCap(Command):
    """Withdraw a capping by hand."""

    command: ClassVar[str] = "cancel-cap"
    index: Name
    effective_date: Day

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A cancellation")
        book, code = work.book, work.book.index(self.index).code
        by_hand = [
            each for day in book.decisions for each in book.decisions_at(day, Stage.CAPPING_BY_HAND, code)
        ]
        if not (found := [each for each in by_hand if each.effective_on == self.effective_date]):
            dates = ", ".join(sorted({str(each.effective_on) for each in by_hand}))
            others = f", only for {dates}" if dates else ""
            raise NotFound(f"{code} has no capping by hand for {self.effective_date}{others}.")
        for capping in found:
            work.record(capping.withdrawal())

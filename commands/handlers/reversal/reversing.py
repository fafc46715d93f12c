"""Reversing a whole command: each fact that it gave, changed or withdrew becomes what it was before."""

from collections.abc import Iterator
from datetime import date
from typing import Any, ClassVar

import sqlalchemy as sa
from pydantic import Field

from commands.closing.lost_days import withdraw_close
from commands.command import Command, check_securities
from commands.handlers.reversal.dependence import Basis, is_decided, rate_basis, rests_on_it, standing_on
from commands.handlers.reversal.no_way_back import why_final
from commands.handlers.reversal.ways_back import Undoing, decide_again, undo, undo_prices
from commands.unit_of_work import UnitOfWork
from domain.constituent.events import ListingWithdrawn
from domain.envelope import Recorded
from domain.oversight.reversals import CommandReversed
from domain.trading_day.events import DayClosed
from domain.values import DAY, DecisionWithdrawn, Faults, NotFound, Refusal, Stage
from domain.versions import topics_of
from projections.fact_history import Stream
from projections.log import Log
from projections.positions import positions_of
from projections.tables import commands, event_index


class Reverse(Command):
    """Take back all that one command recorded, through new events. What followed from it is restated."""

    command: ClassVar[str] = "reverse"
    position: int = Field(ge=1, le=2**62, description="The number in the log of any of the command's events.")

    def run(self, work: UnitOfWork) -> None:
        work.require_reason("A reversal")
        _Reversal(work, self.position).carry_out()


class _Reversal:
    def __init__(self, work: UnitOfWork, position: int) -> None:
        self._work, self._connection, c = work, work.projector.connection, commands.c
        command = self._command(c.position >= position, c.position)
        if command is None:
            raise NotFound(f"There is no position {position}: the log ends at {work.position_before}.")
        self._name, self._first, self._last = command.name, command.first_position, command.position
        self._what = f"The command at position {position} ({self._name})"
        earlier = self._command(c.position < self._first, c.position.desc())
        self._closed_before: date = (earlier and earlier.last_closed) or date.min
        self._closed_after: date = command.last_closed or date.min
        own = sa.select(event_index).where(event_index.c.position.between(self._first, self._last))
        self._events = self._connection.execute(own.order_by(event_index.c.position)).all()
        self._later: list[Recorded] = []
        """Events of the later commands that rest on it."""

    def _command(self, where: sa.ColumnElement[bool], order: sa.ColumnElement[Any]) -> sa.Row[Any] | None:
        return self._connection.execute(sa.select(commands).where(where).order_by(order).limit(1)).first()

    def carry_out(self) -> None:
        work, book = self._work, self._work.book
        self._check()
        first_day = min(each.effective_on for each in self._events)
        work.record(
            CommandReversed(day=first_day, name=self._name, first_position=self._first, position=self._last)
        )
        last_closed = book.last_closed or date.min
        if self._closed_before < self._closed_after and self._closed_before < last_closed:
            withdraw_close(work, self._closed_before + DAY)
        for stream, steps in self._steps():
            if stream.kind == "price":
                undo_prices(work, date.fromisoformat(stream.key), steps)
            for step in steps if stream.kind != "price" else ():
                undo(work, step)
        for each in self._events if ListingWithdrawn.topic in self._topics() else ():
            # What was decided again when a listing went is decided again now that it is back.
            if each.topic == DecisionWithdrawn.topic and each.key in book.indices:
                decide_again(work, each.key, each.effective_on)
        withdrawals = [each.position for each in self._events if each.topic == DecisionWithdrawn.topic]
        for recorded in Log(self._connection).at(withdrawals):
            if isinstance(gone := recorded.event, DecisionWithdrawn):
                work.reinstated.add((gone.decided_on, gone.slot))
        if last_closed == self._closed_after < self._closed_before:
            self._close_again()
        if work.recorded.total() == 1 and not work.close_through:
            raise Refusal(
                f"{self._what} has no fact left to take back. {why_final(self._topics()) or ''}".strip()
            )
        self._check_securities()

    def _close_again(self) -> None:
        """A close that is held would undo the reversal too, and with it the facts that its findings need."""
        work, through = self._work, self._closed_before
        if work.book.oversight.close_policy == "hold" and work.recorded.total() > 1:
            work.warn(
                f"The close policy is hold, so the days through {through} are not closed again yet. "
                f"Run `indexledger close --through {through}`, which checks them first."
            )
        else:
            work.close_through = through

    def _topics(self) -> set[str]:
        return {each.topic for each in self._events}

    def _check(self) -> None:
        work = self._work
        if (by := work.history.voided_by(self._last)) and by != self._last:
            raise Refusal(f"{self._what} is reversed already, at position {by}.")
        if why := why_final(self._topics(), binding=True):
            raise Refusal(f"{self._what} cannot be reversed. {why}")
        bases = {basis for stream, steps in self._steps() for step in steps for basis in _lost(stream, step)}
        self._later += (each.recorded for each in standing_on(work, bases, self._last))
        if self._closed_before < self._closed_after:
            self._later += self._on_its_closes()
        if self._later:
            raise rests_on_it(
                f"{self._what} cannot be reversed: later ones rest on it.", self._later, work.book
            )

    def _steps(self) -> Iterator[tuple[Stream, list[Undoing]]]:
        """Backwards, so that each fact goes before those that it rests on."""
        history, mine = self._work.history, range(self._first, self._last + 1)
        found = (Stream.at(each.topic, each.aggregate, each.key) for each in self._events)
        for stream in reversed(dict.fromkeys(filter(None, found))):
            steps = []
            for fact, known in reversed(history.all(stream).items()):
                if not (own := [each for each in known if each.position in mine]):
                    continue
                before = next((each for each in reversed(known) if each.position < self._first), None)
                if before and not before.value and history.voided_by(before.position):
                    before = before if stream.kind == "accepted item" else None
                step = Undoing(fact, known[-1], before)
                if step.now.value == (before and before.value) or self._follows(step, own[-1].value):
                    continue
                if step.now.value == own[-1].value:
                    steps.append(step)
                elif step.now.value or step.restores:
                    later = (each.recorded for each in known if each.position > self._last)
                    self._later += (each for each in later if not history.voided_by(each.position))
            yield stream, steps

    def _follows(self, step: Undoing, value: object) -> bool:
        """Whether the ledger recorded it by itself, and will again if the facts call for it."""
        if value is None and self._name in ("cancel-series", "cancel-cap", "approve"):
            return False
        shown = step.now if step.now.value else step.before
        return bool(shown and is_decided(shown.recorded.event)) or (self._name in ("close", "redecide"))

    def _on_its_closes(self) -> Iterator[Recorded]:
        """Later closes, and cappings by hand on the days that it closed."""
        book, c = self._work.book, event_index.c
        topics = c.topic.in_([DayClosed.topic, *topics_of("capping by hand")])
        where = topics, c.position > self._last, c.effective_on > self._closed_before
        by_hand = [each for on in book.decisions for each in book.decisions_at(on, Stage.CAPPING_BY_HAND)]
        by_hand = [each for each in by_hand if each.decided_on > self._closed_before]
        for each in Log(self._connection).at(
            positions_of(self._connection, self._work.position_before, *where)
        ):
            closes = each.topic == DayClosed.topic and book.is_closed(each.envelope.effective_on)
            if (closes and not self._work.history.voided_by(each.position)) or each.event in by_hand:
                yield each

    def _check_securities(self) -> None:
        """A later resumption rests on a suspension, and a new bearer of a ticker on a delisting."""
        work, faults = self._work, Faults()
        check_securities(work, faults)
        if not faults.found:
            return
        touched = [work.book.constituents[each] for each in work.changes.securities]
        involved = {other.id for each in touched for other in work.book.directory.namesakes(each)}
        bases = {("listing", str(each)) for each in involved | work.changes.securities}
        later = [each.recorded for each in standing_on(work, bases, self._last)]
        named = [each for each in later if each.envelope.aggregate == "Constituent"]
        opening = f"{self._what} cannot be reversed: without it, {' '.join(faults.found)}"
        raise rests_on_it(opening, named, work.book)


def _lost(stream: Stream, step: Undoing) -> Iterator[Basis]:
    """What other facts may rest on, and would be gone."""
    if stream.kind == "calendar":
        if step.now.value == {"open": True}:
            yield stream.kind, stream.key
    elif not step.restores:
        if stream.kind == "rate":
            yield rate_basis(step.fact, date.fromisoformat(stream.key))
        elif stream.kind in ("listing", "definition", "series"):
            yield stream.kind, stream.key

"""Recording the tape, which publishes indicative levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from hashlib import sha256
from itertools import chain
from typing import ClassVar

from pydantic import ConfigDict, SkipValidation

from commands.command import Command
from commands.handlers.tape.day import DueLevels, TapeDay, TapeMemory
from commands.handlers.tape.ending import EndTape, check_day, end_day
from commands.handlers.tape.rows import TapeRows, TapeTable, day_of
from commands.unit_of_work import UnitOfWork
from domain.trading_day.tape import Message, TapeRecorded
from domain.values import Faults, Refusal, spell


@dataclass
class Delivery:
    """How far one file, stream or request has come on the day's tape."""

    day: date | None = None
    number: int | None = None
    skipped: int = 0
    """Its first messages, which the tape already had."""


class RecordTape(Command):
    """Messages of one day. Those that the tape already has are skipped."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    command: ClassVar[str] = "record-tape"
    table: SkipValidation[TapeTable]
    memory: SkipValidation[TapeMemory]
    delivery: SkipValidation[Delivery]
    end: bool = False

    def fingerprint(self) -> str:
        source = self.table.source
        content = source.sha256 if source else sha256(repr(list(self.table.chunks())).encode()).hexdigest()
        return f"{content} {self.end}"

    def run(self, work: UnitOfWork) -> None:
        for notice in self.table.notices:
            work.warn(notice)
        chunks = iter(self.table.chunks())
        if (first := next(chunks, None)) is None:
            if self.end:
                EndTape(date=self.delivery.day, memory=self.memory).run(work)
            return
        day = self.delivery.day = self.delivery.day or day_of(self.table, first, work.book.exchange)
        check_day(work, day, self.table.place(first[0][0]))
        tape, reader = self.memory.take(work, day), TapeRows(work.book, self.table, day)
        count = tape.session.count
        for chunk in chain([first], chunks):
            rows, messages = chunk[0], reader.messages(chunk)
            known = self._already_recorded(tape, rows, messages)
            work.skipped += known
            self.delivery.skipped += known
            if known < len(messages):
                _check_still_open(work, tape, self.table.place(rows[known]))
                self._append(work, tape, rows[known:], messages[known:])
                _check_hours(work, messages[known:])
        if self.end or (tape.ended and tape.session.count > count):
            end_day(work, tape, is_longer=tape.session.count > count)
        self.memory.keep(tape)

    def _already_recorded(self, tape: TapeDay, rows: list[int], messages: list[Message]) -> int:
        """A delivery may begin anywhere in the recorded tape, and must then agree with it to its end."""
        number, count = self.delivery.number, tape.session.count
        if number is not None:
            starts = [number]
        else:
            starts = tape.numbers_of(messages[0]) if messages[0].time <= tape.session.time else []
            if not starts or messages[0].time >= tape.session.time:
                starts.append(count)
        differing = []
        for start in starts:
            old = tape.recorded(start, start + len(messages))
            if old == messages[: len(old)]:
                self.delivery.number = start + len(messages)
                return len(old)
            differing.append(next((at, start + at, was) for at, was in enumerate(old) if was != messages[at]))
        at, number, was = max(differing)
        cells = (
            (name, getattr(messages[at], name), getattr(was, name)) for name in Message.__struct_fields__
        )
        column, now, then = next(cell for cell in cells if cell[1] != cell[2])
        said = "it names another security" if column == "security" else _differs(column, now, then)
        raise Refusal(
            f"{self.table.place(rows[at])}: it differs from message {number + 1:,} of the tape recorded for "
            f"{tape.day}: {said}. A recorded tape stands: cancel the trade, or send a new quote."
        )

    def _append(
        self, work: UnitOfWork, tape: TapeDay, rows: Sequence[int], messages: Sequence[Message]
    ) -> None:
        session, faults = tape.session, Faults()
        follows, marks = session.count, list[DueLevels]()
        due = tape.due()
        for row, message in zip(rows, messages, strict=True):
            passes_mark = message.time >= due
            if passes_mark and session.count and not tape.ended:
                marks += tape.marks_through(message.time)
            try:
                session.take(message)
            except Refusal as refusal:
                about = f"for {work.book.ticker(message.security, tape.day)}, " if message.security else ""
                faults.add(f"{about}{refusal}", self.table.place(row))
            if passes_mark:
                due = tape.due()
        faults.refuse_if_any()
        tape.record(TapeRecorded.of(tape.day, follows, messages), self.table.source)
        tape.publish(marks)


def _differs(column: str, now: object, then: object) -> str:
    given, recorded = ("empty" if value is None else f'"{spell(value)}"' for value in (now, then))
    return f"{column} is {given}, but was recorded as {recorded}"


def _check_hours(work: UnitOfWork, messages: Sequence[Message]) -> None:
    """Such trades count, since some are reported late. But a tape in UTC with no zone shows in this way."""
    market = work.book.exchange
    if market.closes and any(
        each.type == "trade"
        and not market.opens <= each.time.replace(second=0, microsecond=0) <= market.closes
        for each in messages
    ):
        work.warn(
            f"The tape has trades outside the trading hours, {market.opens:%H:%M} to {market.closes:%H:%M}. "
            f"They count. Check that its times are those of {market.timezone}, or name their zone."
        )


def _check_still_open(work: UnitOfWork, tape: TapeDay, place: str) -> None:
    if tape.ended and not work.correct:
        raise Refusal(
            f"{place}: the tape of {tape.day} has ended. To add a late message and correct the day's prices "
            "by it, repeat the command with --correct and --reason."
        )
    if work.book.is_closed(tape.day) and not tape.ended:
        raise Refusal(
            f"{place}: {tape.day} is closed, so it takes no more tape. "
            f"The next day to close is {work.book.next_to_close()}."
        )

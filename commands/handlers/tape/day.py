"""A day's tape as the ledger has it, kept in memory from one batch to the next."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date, time
from typing import NamedTuple

from commands.unit_of_work import UnitOfWork
from domain.calculation.days import OpenDay
from domain.calculation.intraday import Session, indicative_levels, next_mark
from domain.calculation.step import open_day
from domain.oversight.approvals import digest
from domain.reviews.standing import coming_reviews
from domain.trading_day.tape import IntradayLevelsPublished, Message, TapeEnded, TapeRecorded
from domain.values import Event, PublishedLevels, Source
from projections.log import Log
from projections.queries.oversight.proposals import approvals_on, entries
from projections.replay import state_before
from projections.tape import tape_events


class DueLevels(NamedTuple):
    time: time
    messages: int
    levels: PublishedLevels


class _Batch(NamedTuple):
    follows: int
    last_time: time
    position: int


class TapeDay:
    """It can always be made again from the log, and is whenever the log is not as it left it."""

    def __init__(self, day: date) -> None:
        self.day, self.session = day, Session(day)
        self.ended = False
        self.last_mark = time.min
        self.final_levels: PublishedLevels = {}
        self._batches: list[_Batch] = []
        self._position = 0
        self._hash: str | None = None
        self._own_last: Event | None = None
        """The event at `_position` if it was recorded here. It had no hash, so `_hash` is the one before."""
        self._opened: OpenDay | None = None

    def is_part_of(self, log: Log) -> bool:
        """False after a rollback, such as that of a dry run."""
        if self._own_last is None:
            return log.has_hash(self._position, self._hash)
        return (
            log.hash_at(self._position - 1) == self._hash
            and log.hash_at(self._position) is not None
            and next(log.at([self._position])).event == self._own_last
        )

    def catch_up(self, work: UnitOfWork) -> None:
        """Reads what others have recorded. Any of it may change how the day opens."""
        log = self._log = Log(work.projector.connection)
        self._work = work
        if log.last_position() != self._position:
            self._opened = None
            for recorded in tape_events(log, self.day, self._position):
                if isinstance(recorded.event, TapeRecorded):
                    for message in recorded.event.messages():
                        self.session.take(message)
                self._note(recorded.event, recorded.position)
            self._stand_at_head()

    def record(self, event: Event, source: Source | None = None) -> None:
        self._work.record(event, source)
        self._work.flush()
        self._stand_at_head(event)
        self._note(event, self._position)

    def opened(self) -> OpenDay:
        if self._opened is None:
            work = self._work
            state = state_before(self.day, work.projector.connection, work.book, work.prices)
            self._opened = open_day(state, work.book, self.day)
            self._opened.opening.faults += self._unapproved_reviews()
        return self._opened

    def _unapproved_reviews(self) -> list[str]:
        """IM 1.3.2: the close would wait for a second person, and so do the levels before it."""
        due = [review for review in coming_reviews(self._work.book) if review.effective_on <= self.day]
        if not (due and approvals_on(self._log)):
            return []
        approved = {entry.change.digests for entry in entries(self._log).values() if entry.approved}
        return [
            f"the review of {review.index} is due, and is not approved. See `indexledger proposals`."
            for review in due
            if (digest(review),) not in approved
        ]

    def marks_through(self, moment: time) -> list[DueLevels]:
        """The levels that fall due when the tape's clock moves on to `moment`."""
        due, times = self.due(), []
        while due <= moment and due != time.max:
            times.append(due)
            due = next_mark(due)
        levels = indicative_levels(self.opened(), self.session.quotes()) if times else {}
        return [DueLevels(each, self.session.count, levels) for each in times]

    def due(self) -> time:
        return next_mark(max(self.session.time, self.last_mark))

    def publish(self, marks: Sequence[DueLevels], final: bool = False) -> None:
        for fault in self.opened().opening.faults if marks else ():
            self._work.warn(f"No levels are published until this is mended: {fault}")
        if marks and marks[0].levels:
            times, counts, levels = zip(*marks, strict=True)
            columns = {
                code: {variant: tuple(each[code][variant] for each in levels) for variant in variants}
                for code, variants in marks[0].levels.items()
            }
            self.record(IntradayLevelsPublished(self.day, times, counts, columns, final))

    def recorded(self, start: int, stop: int) -> list[Message]:
        """The day's messages from number `start` up to `stop`, counted from 0."""
        starts = [batch.follows for batch in self._batches]
        if start >= min(stop, self.session.count):
            return []
        batches = self._batches[bisect_right(starts, start) - 1 : bisect_left(starts, stop)]
        events = (each.event for each in self._log.at([batch.position for batch in batches]))
        messages = [m for event in events if isinstance(event, TapeRecorded) for m in event.messages()]
        return messages[start - batches[0].follows : stop - batches[0].follows]

    def numbers_of(self, message: Message) -> list[int]:
        """Where the tape has a message just like this one."""
        ends = [batch.last_time for batch in self._batches]
        starts = [*(batch.follows for batch in self._batches), self.session.count]
        start = starts[bisect_left(ends, message.time)]
        stop = starts[min(bisect_right(ends, message.time) + 1, len(ends))]
        return [number for number, old in enumerate(self.recorded(start, stop), start) if old == message]

    def _note(self, event: Event, position: int) -> None:
        if isinstance(event, TapeRecorded):
            self._batches.append(_Batch(event.follows, event.time[-1], position))
        elif isinstance(event, IntradayLevelsPublished):
            self.last_mark = event.times[-1]
            self.final_levels = event.at(-1) if event.final else {}
        elif isinstance(event, TapeEnded):
            self.ended = True

    def _stand_at_head(self, own_last: Event | None = None) -> None:
        self._position, self._own_last = self._log.last_position(), own_last
        self._hash = self._log.hash_at(self._position - (own_last is not None))


class TapeMemory:
    """Used only under the write lock. A command that fails never hands its day back."""

    def __init__(self) -> None:
        self._kept: TapeDay | None = None

    def take(self, work: UnitOfWork, day: date) -> TapeDay:
        tape, self._kept = self._kept, None
        if not (tape and tape.day == day and tape.is_part_of(Log(work.projector.connection))):
            tape = TapeDay(day)
        tape.catch_up(work)
        return tape

    def keep(self, tape: TapeDay) -> None:
        self._kept = tape

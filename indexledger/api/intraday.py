"""The tape, and intraday levels."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from os import PathLike
from typing import BinaryIO, Unpack

from commands.receipt import Receipt, WriteOptions
from commands.tape import Delivery, EndTape, RecordTape
from commands.tape_day import TapeMemory
from commands.tape_rows import TapeMessage
from domain.errors import Refusal
from indexledger.api.base import Day, LedgerBase, as_day
from indexledger.api.writes import as_file
from infrastructure.tables import ReadOptions, Upload
from infrastructure.tape_reading import tape_of_file, tape_of_rows, tape_of_stream
from projections.queries import intraday as queries
from projections.queries.intraday import IntradayLevel, ReplayedLevel
from projections.view import Answer, KnownAt, View


class Intraday(LedgerBase):
    @cached_property
    def _tape(self) -> TapeMemory:
        return TapeMemory()

    def record_tape(
        self,
        tape: str | PathLike[str] | Upload | Iterable[TapeMessage | Mapping[str, object]],
        *,
        end: bool = False,
        read: ReadOptions | None = None,
        **options: Unpack[WriteOptions],
    ) -> Receipt:
        """Record messages of one day, from a file or as rows, and publish the levels that fall due.

        All of it is recorded, or none. Messages that the tape already has are skipped.
        """
        if isinstance(tape, str | PathLike | Upload):
            table = tape_of_file(as_file(tape), read or ReadOptions())
        else:
            table = tape_of_rows(tape)
        return self.execute(
            RecordTape(table=table, memory=self._tape, delivery=Delivery(), end=end), **options
        )

    def follow_tape(
        self,
        stream: BinaryIO,
        name: str = "standard input",
        *,
        end: bool = False,
        read: ReadOptions | None = None,
        **options: Unpack[WriteOptions],
    ) -> Iterator[Receipt]:
        """Record a stream of CSV as it arrives. Each receipt tells of a batch that is committed."""
        if options.get("dry_run") or options.get("idempotency_key"):
            raise Refusal(
                "A stream is many commands, so it takes no dry run and no idempotency key. "
                "Give a file for those. A stream that is sent again is skipped anyway."
            )
        delivery = Delivery()
        for table in tape_of_stream(stream, name, read or ReadOptions()):
            yield self.execute(RecordTape(table=table, memory=self._tape, delivery=delivery), **options)
        if end:
            yield self.end_tape(delivery.day, **options)

    def end_tape(self, date: Day | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """End a day's tape, by default the latest: publish its last levels, and record the day's prices."""
        return self.execute(EndTape(date=as_day(date), memory=self._tape), **options)

    def intraday(
        self,
        code: str | None = None,
        date: Day | None = None,
        variant: str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[IntradayLevel]:
        """An index's indicative levels through a day. With no code, the latest level of every index."""
        with self._view(known_at) as view:
            return queries.intraday(view, code, as_day(date), variant)

    def intraday_since(
        self, after: int, code: str | None = None, *, known_at: KnownAt = None
    ) -> Answer[IntradayLevel]:
        """Every indicative level published after a position, in all variants and in the order of the log."""
        with self._view(known_at) as view:
            return queries.intraday_since(view, after, code)

    def replay_tape(
        self,
        code: str | None = None,
        date: Day | None = None,
        at: dt.time | str | None = None,
        *,
        known_at: KnownAt = None,
    ) -> Answer[ReplayedLevel]:
        """Calculate indicative levels again from the recorded tape, on the facts that were known then."""
        with self._view(known_at) as view:
            return queries.replay_tape(
                view,
                lambda position: View(view.connection, self._loader, position),
                code,
                as_day(date),
                _time(at),
            )


def _time(given: dt.time | str | None) -> dt.time | None:
    try:
        time = (
            dt.time.fromisoformat(re.sub(r"^(?=\d:)", "0", given.strip()))
            if isinstance(given, str)
            else given
        )
        if time is None or time.tzinfo is None:
            return time
    except ValueError:
        pass
    raise Refusal(f'"{given}" is not a time on the exchange\'s clock. Write it as 09:30:15.')

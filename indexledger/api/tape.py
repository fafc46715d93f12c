"""Recording the tape."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from os import PathLike
from typing import BinaryIO, Unpack

from commands.handlers.tape.day import TapeMemory
from commands.handlers.tape.ending import EndTape
from commands.handlers.tape.recording import Delivery, RecordTape
from commands.handlers.tape.rows import TapeMessage
from commands.receipt import Receipt, WriteOptions
from domain.values import Refusal
from indexledger.api.arguments import Day, as_day
from indexledger.api.executing import Executing
from indexledger.api.files import as_file
from indexledger.api.standing import Standing
from infrastructure.files.reader import ReadOptions, Upload
from infrastructure.files.tape_reading import tape_of_file, tape_of_rows, tape_of_stream


class Tape(Executing, Standing):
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
        if options.get("correct") and self.exists() and self.approvals_on():
            raise Refusal(
                "A correction waits for a second person as one proposal, and a stream is many commands. "
                "Give the tape as a file."
            )
        delivery = Delivery()
        for table in tape_of_stream(stream, name, read or ReadOptions()):
            yield self.execute(RecordTape(table=table, memory=self._tape, delivery=delivery), **options)
        if end:
            yield self.end_tape(delivery.day, **options)

    def end_tape(self, date: Day | None = None, **options: Unpack[WriteOptions]) -> Receipt:
        """End a day's tape, by default the latest: publish its last levels, and record the day's prices."""
        return self.execute(EndTape(date=as_day(date), memory=self._tape), **options)

"""A tape from a file, from a program's rows, or from a stream that is still being written."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from queue import Empty, Full, Queue
from threading import Event, Thread
from time import monotonic
from typing import BinaryIO

from pydantic import ValidationError

from commands.fields import describe
from commands.handlers.tape.rows import TapeMessage, TapeTable
from domain.values import Faults, Refusal, Source
from infrastructure.files import reader
from infrastructure.files.reader import Layout, ReadOptions, Upload, limits

TAPE = Layout(
    "tape",
    {
        "time": "time",
        "type": "keyword",
        "security": "text",
        "id": "text",
        "price": "number",
        "volume": "number",
        "bid": "number",
        "ask": "number",
        "official": "boolean",
        "automatic": "boolean",
    },
    frozenset({"time", "type", "security"}),
)
LONGEST_WAIT = 0.5
"""Seconds that a message may wait for others to join its batch."""
BYTES_IN_A_BATCH = 1 << 20


def tape_of_rows(rows: Iterable[TapeMessage | Mapping[str, object]]) -> TapeTable:
    messages, faults = [], Faults()
    for number, row in enumerate(rows, 1):
        try:
            messages.append(TapeMessage.model_validate(row))
        except ValidationError as error:
            for fault in describe(error):
                faults.add(fault, f"message {number}")
    faults.refuse_if_any()
    return TapeTable.of(messages)


def tape_of_file(source: Path | Upload, options: ReadOptions, rows_before: int = 0) -> TapeTable:
    def renumbered(said: str) -> str:
        place = rf"^{re.escape(source.name)} row (\d+)"
        return re.sub(place, lambda found: f"{source.name} row {int(found[1]) + rows_before}", said)

    try:
        table = reader.open_table(source, [TAPE], options)
    except Refusal as refusal:
        raise Refusal(*map(renumbered, refusal.faults)) from None
    return TapeTable(
        table.name,
        Source(table.name, table.sha256),
        lambda: (([row + rows_before for row in chunk.rows], chunk.cells) for chunk in table.chunks()),
        tuple(map(renumbered, table.notices)),
    )


def tape_of_stream(stream: BinaryIO, name: str, options: ReadOptions) -> Iterator[TapeTable]:
    """Batches of whole lines, each read as a file of its own under the stream's first line."""
    header, rest, rows_before = b"", b"", 0
    for block in _blocks(stream, name):
        if not header and (rest + block).startswith((b"\xff\xfe", b"\xfe\xff", b"PK\x03\x04")):
            raise Refusal(f"{name}: a stream cannot be UTF-16 or a workbook. Give it as a file.")
        lines, newline, rest = (rest + block).rpartition(b"\n")
        lines += newline
        if not header and lines:
            header, newline, lines = lines.partition(b"\n")
            header += newline
        if lines.strip():
            yield tape_of_file(Upload(name, header + lines), options, rows_before)
        rows_before += lines.count(b"\n")
        if len(rest) > limits.LONGEST_LINE:
            raise Refusal(
                f"{name} row {rows_before + 1 + bool(header)}: it is longer than the limit of "
                f"{limits.LONGEST_LINE:,} characters. Check that this is a tape, with a message on each line."
            )
    if rest.strip():
        # A sender that dies in the middle of "105.50" leaves "10", which looks like a price.
        raise Refusal(
            f"{name} row {rows_before + 1 + bool(header)}: the stream ends in the middle of this line, so it "
            "is not recorded. Send it again, with a line break at its end."
        )
    if not rows_before:
        yield tape_of_file(Upload(name, header), options)


def _blocks(stream: BinaryIO, name: str) -> Iterator[bytes]:
    """What has arrived, as soon as it fills a batch or has waited long enough."""
    arrived: Queue[bytes | Exception] = Queue(32)
    unwanted = Event()
    Thread(target=_pump, args=(stream, arrived, unwanted), daemon=True).start()
    try:
        piece: bytes | Exception | None = None
        while piece != b"" and not isinstance(piece, Exception):
            block, piece = bytearray(), arrived.get()
            deadline = monotonic() + LONGEST_WAIT
            while piece and isinstance(piece, bytes):
                block += piece
                try:
                    full = len(block) >= BYTES_IN_A_BATCH
                    piece = None if full else arrived.get(timeout=max(0, deadline - monotonic()))
                except Empty:
                    piece = None
            yield bytes(block)
        if isinstance(piece, Exception):
            raise Refusal(f"{name}: it cannot be read any further ({piece}).")
    finally:
        unwanted.set()


def _pump(stream: BinaryIO, arrived: Queue[bytes | Exception], unwanted: Event) -> None:
    read = getattr(stream, "read1", stream.read)
    while True:
        try:
            piece: bytes | Exception = read(1 << 16)
        except Exception as error:  # It is raised where the stream is consumed, and not lost in this thread.
            piece = error
        while not unwanted.is_set():
            try:
                arrived.put(piece, timeout=LONGEST_WAIT)
                break
            except Full:
                continue
        if unwanted.is_set() or not piece or isinstance(piece, Exception):
            return

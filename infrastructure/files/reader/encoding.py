"""Finds out how a text file is encoded, and makes sure that all of it decodes."""

import codecs
import re
from collections.abc import Iterator

from domain.values import Refusal
from infrastructure.files.reader import limits
from infrastructure.files.reader.snapshot import BLOCK, Snapshot
from infrastructure.files.reader.wording import quote

WINDOWS = "cp1252"
# The mark of UTF-32 begins with that of UTF-16, so it goes first.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
ADVICE = "Save the file as UTF-8, or name its encoding with --encoding."

# Windows-1252 decodes nearly any bytes. Other code pages show as runs of accents or as signs within words,
# and UTF-8 as its own pairs of bytes.
_SIGN = "[ƒ†‡‰Œ\u2039\u203a¢-¬¯±µ¶\xb8¼-¿]"
NOT_WESTERN = re.compile(f"[^\\x00-\\x7f\\xa0]{{3}}|[A-Za-z]{_SIGN}|{_SIGN}[A-Za-z]|[ÂÃ][^\\x00-\\x7fÀ-ÿ]")


class _Undecodable(Exception):
    def __init__(self, row: int) -> None:
        self.row = row


def find_encoding(snapshot: Snapshot, stated: str | None) -> str:
    """A byte-order mark outranks `stated`, which may be meant for another file of the same import."""
    encoding = _marked(snapshot.read(0, 400)) or stated
    try:
        _check(snapshot, encoding or "utf-8")
    except _Undecodable as failure:
        if encoding:
            raise Refusal(f"{snapshot.name} row {failure.row}: it is not {encoding} text. {ADVICE}") from None
        _check_western(snapshot)
        return WINDOWS
    return encoding or "utf-8"


def decoded_whole(content: bytes) -> str:
    """A small text that is no table: UTF-8, or what its first bytes show."""
    return content.decode(_marked(content[:400]) or "utf-8").removeprefix("\ufeff").replace("\r\n", "\n")


def _marked(start: bytes) -> str | None:
    for mark, encoding in MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and not min(even, odd):
        return "utf-16-le" if odd else "utf-16-be"
    return None


def _check(snapshot: Snapshot, encoding: str) -> None:
    for row, text in _decoded(snapshot, encoding):
        if "\0" in text:
            row += _line_ends(text[: text.index("\0")])
            raise Refusal(
                f"{snapshot.name} row {row}: it has a NUL character, so it is damaged or is not a text file. "
                "Save the table again as CSV or .xlsx."
            )


def _check_western(snapshot: Snapshot) -> None:
    problem = "the text is not all UTF-8, nor does it read as Windows-1252"
    try:
        _check(snapshot, WINDOWS)
    except _Undecodable as failure:
        raise Refusal(f"{snapshot.name} row {failure.row}: {problem}. {ADVICE}") from None
    for row, text in _decoded(snapshot, WINDOWS):
        if not text.isascii() and (odd := NOT_WESTERN.search(text)):
            row += _line_ends(text[: odd.start()])
            raise Refusal(f"{snapshot.name} row {row}: {problem}, which gives {quote(odd[0])}. {ADVICE}")


def _decoded(snapshot: Snapshot, encoding: str) -> Iterator[tuple[int, str]]:
    """Blocks of text, each with the row on which it starts."""
    decoder = _decoder(encoding)
    row = 1
    for start in range(0, snapshot.size, BLOCK):
        try:
            text = decoder.decode(snapshot.read(start, BLOCK), final=start + BLOCK >= snapshot.size)
        except UnicodeDecodeError as error:
            raise _Undecodable(row + _line_ends(error.object[: error.start].decode("latin-1"))) from None
        except UnicodeError:
            raise _Undecodable(row) from None
        yield row, text
        row += _line_ends(text)
        if row - 1 > limits.MOST_ROWS:
            raise Refusal(
                f"{snapshot.name}: it has more than the limit of {limits.MOST_ROWS:,} rows. "
                "Split it into several files."
            )


def _decoder(encoding: str) -> codecs.IncrementalDecoder:
    try:
        "a".encode(encoding)  # Turns away codecs that are not for text, such as zip.
        return codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise Refusal(
            f"--encoding {quote(encoding)} is not a known encoding. Give one such as utf-8 or cp1252."
        ) from None


def _line_ends(text: str) -> int:
    return text.count("\n") + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)

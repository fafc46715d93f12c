"""Reads one cell of text, a keyword or a truth value."""

import re
import unicodedata

CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
SPREADSHEET_ERROR = re.compile(
    r"#(N/A( .*)?|I/T|UNCALCULATED|#+|DIV/0!|(REF|VALUE|VERDI|NUM|NULL|SPILL|CALC)!|(NAME|NAVN)\?)"
)
TRUTHS = {
    **dict.fromkeys(("true", "yes", "y", "1", "1.0", "sann", "ja", "j"), "true"),
    **dict.fromkeys(("false", "no", "n", "0", "0.0", "usann", "nei"), "false"),
}


class Unreadable(Exception):
    """Says what is wrong with a cell and what to do, in words that follow its quoted value."""


def trim(cell: str) -> str:
    return cell.strip() if cell.isascii() else cell.strip().strip(INVISIBLE).strip()


def read_text(text: str) -> str:
    if CONTROL.search(text):
        raise Unreadable("has a line break, a tab or another control character in it. Remove it.")
    # macOS may store å as two characters, and web pages have no-break spaces. What looks alike must be equal.
    return unicodedata.normalize("NFC", text).replace("\xa0", " ")


def read_keyword(text: str) -> str:
    return re.sub(r"[\s-]+", "_", unicodedata.normalize("NFKC", read_text(text)).lower())


def read_boolean(text: str) -> str:
    if text.lower() not in TRUTHS:
        raise Unreadable("is neither true nor false. Write true or false, or leave the cell empty.")
    return TRUTHS[text.lower()]

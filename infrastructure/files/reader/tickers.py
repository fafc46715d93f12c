"""Finds a ticker in a file's name or a column's heading, without the vendor's suffix for the exchange."""

import re
from pathlib import PurePath
from typing import NamedTuple

TICKER = re.compile(r"[A-Z0-9ÆØÅÄÖ][A-Z0-9ÆØÅÄÖ &.-]{0,11}")
ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}[0-9]\b")
BLOOMBERG = re.compile(r"(\S+)(?: [A-Z][A-Z0-9])? (equity|index|curncy)", re.IGNORECASE)
DATASTREAM = re.compile(r"(?:[A-Z]{1,2}:|@)?([^()]+?)\(([A-Z#]{1,5})\)(?:~\S+)?")
STOOQ = re.compile(r"(.+?)(?:_(us|uk|de|jp|hk|hu|pl))?_d")
_SUFFIXED = re.compile(r"(.+)\.([A-Z]{1,3})")
_SHARE_CLASSES = ("A", "B", "C", "PR", "UN", "WS", "RT")
_BESIDE_A_TICKER = re.compile(
    r"(?<![a-z0-9.])(yfinance|yahoo|stooq|nasdaq[-_ ]nordic|euronext|refinitiv|investing|bloomberg|datastream"
    r"|historical|history|historikk|(stock |share )?prices?|kurser|daily|data|dividends|utbytte"
    r"|\d{4}-\d\d-\d\d|\d{8})(?![a-z0-9.])",
    re.IGNORECASE,
)
_NO_TICKERS = frozenset(
    {"book", "close", "day", "file", "index", "input", "list", "new", "quote", "rates", "sheet", "table"}
    | {
        "test",
        "today",
        "late",
        "later",
        "more",
        "old",
        "raw",
        "wide",
        "kurs",
        "bad",
        "fix",
        "extra",
        "div",
        "divs",
    }
)


class Ticker(NamedTuple):
    short: str
    full: str
    """With the vendor's suffix, if it had one."""

    def spellings(self) -> dict[str, str]:
        return {self.short: self.full} if self.short != self.full else {}


def ticker_in(name: str) -> Ticker | None:
    """`EQNR`, `EQNR.OL`, `EQNR NO Equity` and `N:EQNR(P)` all give EQNR. `BRK.B` is a class of shares."""
    full = short = name.strip().upper()
    if coded := BLOOMBERG.fullmatch(full) or DATASTREAM.fullmatch(full) or re.fullmatch(r"\w\w?:(.+)", full):
        short = coded[1]
    elif (suffixed := _SUFFIXED.fullmatch(full)) and suffixed[2] not in _SHARE_CLASSES:
        short = suffixed[1]
    return Ticker(short, full) if TICKER.fullmatch(short.replace("/", "-").replace("_", "-")) else None


def is_written_as_ticker(name: str) -> bool:
    """A word in small letters could be anything, so it must be short, or have an exchange's suffix."""
    if not (ticker := ticker_in(name)):
        return False
    if name.lower() in _NO_TICKERS or (name.isdigit() and name.startswith(("19", "20"))):
        return False
    is_short = bool(re.fullmatch(r"[a-z]{2,5}(-[ab])?", name.lower()))
    return name == name.upper() or ticker.short != ticker.full or is_short


def stem_of(file: str) -> str:
    """A file's name without what a browser or a vendor adds to the ticker."""
    # A browser adds " (1)" to the name of a second download.
    stem = re.sub(r" ?\(\d+\)$", "", PurePath(file).stem)
    return _BESIDE_A_TICKER.sub("", stem).strip(" _-")


def ticker_of_file(file: str) -> Ticker | None:
    stem = stem_of(file)
    if stooq := STOOQ.fullmatch(stem):
        return ticker_in(".".join(filter(None, stooq.groups())))
    return ticker_in(stem) if is_written_as_ticker(stem) else None

"""Series designations (A.2.1.15), such as ABCAD9L100: ticker, class, year digit, month letter, strike."""

import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from domain.values import figure

SeriesType = Literal["call", "put", "binary_call", "binary_put", "forward", "future"]
SettlementStyle = Literal["delivery", "cash"]

MONTH_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWX"
MARKS = "XYZQRSTUVWABCDEFGHIJKLMNOP"

_AFTER_THE_TICKER = re.compile(
    r"(?P<stem>(?P<ad>AD)?(?P<before>FUT)?(?P<year>[0-9])(?P<letter>[A-X])(?P<after>FUT|BO|BU)?)"
    r"(?P<strike>[0-9]{1,12}(?:[.-][0-9]{1,6})?)?(?P<mark>[A-Z])?"
)
_DECIMALS = re.compile(r"(?<=[0-9])[.-]([0-9]*?)0*([A-Z]?)$")


class Designation(NamedTuple):
    root: str
    """The ticker or index code."""
    stem: str
    """What stands between the root and the strike. No adjustment changes it."""
    whole_dividend: bool
    year_digit: int
    month: int
    type: SeriesType
    settlement: SettlementStyle | None
    """Only the letter of a forward or a future tells."""
    strike: Decimal | None
    mark: str


def readings(text: str) -> Iterator[Designation]:
    """Each way to read it, the shortest root first. A ticker may itself end in AD, or hold a digit."""
    for length in range(1, len(text) - 1):
        if not (found := _AFTER_THE_TICKER.fullmatch(text, length)):
            continue
        second_half, month = divmod(MONTH_LETTERS.index(found["letter"]), 12)
        strike = Decimal(found["strike"].replace("-", ".")) if found["strike"] else None
        kind = _type(found["before"], found["after"], strike is not None, bool(second_half))
        settlement: SettlementStyle | None = (
            None if strike is not None else "delivery" if second_half else "cash"
        )
        if kind and strike != 0:
            year, mark = int(found["year"]), found["mark"] or ""
            whole = bool(found["ad"])
            yield Designation(
                text[:length], found["stem"], whole, year, month + 1, kind, settlement, strike, mark
            )


def _type(before: str | None, after: str | None, has_strike: bool, second_half: bool) -> SeriesType | None:
    if not has_strike:
        return "future" if {before, after} == {"FUT", None} else None if after else "forward"
    if before or after not in (None, "BU" if second_half else "BO"):
        return None
    if after:
        return "binary_put" if second_half else "binary_call"
    return "put" if second_half else "call"


def stem(kind: SeriesType, settlement: SettlementStyle, year: int, month: int, whole_dividend: bool) -> str:
    second_half = settlement == "delivery" if kind in ("forward", "future") else kind.endswith("put")
    letter = MONTH_LETTERS[month - 1 + 12 * second_half]
    binary = {"binary_call": "BO", "binary_put": "BU"}.get(kind, "")
    return f"{'AD' * whole_dividend}{'FUT' * (kind == 'future')}{year % 10}{letter}{binary}"


def written(root: str, stem: str, strike: Decimal | None, mark: str = "") -> str:
    return f"{root}{stem}{figure(strike) if strike else ''}{mark}"


def next_mark(mark: str) -> str:
    return MARKS[(MARKS.index(mark) + 1) % len(MARKS)] if mark else MARKS[0]


@lru_cache(maxsize=1 << 16)
def plain(text: str) -> str:
    """One spelling for look-ups: DNO5T12-50 and DNO5T12.5 are the same series."""
    return _DECIMALS.sub(lambda found: f"{'.' * bool(found[1])}{found[1]}{found[2]}", text.strip().upper())

"""Reads one number, with a given decimal mark."""

import re
import unicodedata
from decimal import Decimal

from infrastructure.files.reader import limits
from infrastructure.files.reader.cells import Unreadable
from infrastructure.files.reader.dates import MONTHS
from infrastructure.files.reader.grid import Stored


def _form(mark: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<by>[{grouping} '])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*"
    return re.compile(
        rf"(?P<sign>[-+]?)(?=[{mark}]?[0-9])(?P<whole>[0-9]*|{grouped})(?:[{mark}](?P<decimals>[0-9]+))?"
        r"(?:[eE](?P<exponent>[-+]?[0-9]{1,4}))?(?P<percent> ?%)?"
    )


FORMS = {"point": _form(".", ","), "comma": _form(",", ".")}
TYPOGRAPHY = str.maketrans({"\u2212": "-", "\u2019": "'"})
_MONTH = "|".join(MONTHS)
MADE_A_DATE = re.compile(
    rf"({_MONTH})[-./ ]+[0-9]{{1,4}}|[0-9]{{1,2}}[-./ ]+({_MONTH})([-./ ]+[0-9]{{2,4}})?\.?"
    r"|[0-9]{1,2}([-./])[0-9]{1,2}\4[0-9]{2,4}|[0-9]{4}-[0-9]{2}-[0-9]{2}(T.*)?",
    re.IGNORECASE,
)
# How Excel saves a number that is too wide to show: a few digits, and the rest lost.
SHORTENED = re.compile(r"-?[1-9]([.,][0-9]{1,5})?E\+(09|1[0-7])")


def read_number(text: str, mark: str, percent_allowed: bool = False) -> str:
    match = FORMS["point" if isinstance(text, Stored) else mark].fullmatch(_plain(text))
    if not match or (match["exponent"] and SHORTENED.fullmatch(text)):
        raise Unreadable(_diagnosis(_plain(text), mark))
    if match["percent"] and not percent_allowed:
        raise Unreadable("is a percentage, and this column takes a plain number. Write the number itself.")
    whole = match["whole"].replace(match["by"], "") if match["by"] else match["whole"]
    decimals = match["decimals"] or ""
    if shift := int(match["exponent"] or 0) - (2 if match["percent"] else 0):
        whole, _, decimals = format(Decimal(f"0{whole}.{decimals}e{shift}"), "f").partition(".")
    whole = whole.lstrip("0") or "0"
    if len(whole) > limits.MOST_WHOLE_DIGITS or len(decimals) > limits.MOST_DECIMALS:
        raise Unreadable(
            f"is past the limit of {limits.MOST_WHOLE_DIGITS} digits before the decimal mark and "
            f"{limits.MOST_DECIMALS} after it. Check the number."
        )
    return ("-" if match["sign"] == "-" else "") + whole + (f".{decimals}" if decimals else "")


def _plain(text: str) -> str:
    """With ordinary spaces, signs and digits. A raised digit is a footnote or a power, so it stays."""
    if text.isascii():
        return text
    wide = ("<wide>", "<noBreak>", "<compat> 0020")
    return "".join(
        unicodedata.normalize("NFKC", sign) if unicodedata.decomposition(sign).startswith(wide) else sign
        for sign in text.translate(TYPOGRAPHY)
    )


def _diagnosis(text: str, mark: str) -> str:
    if MADE_A_DATE.fullmatch(text):
        return (
            "is a date, not a number: Excel turns numbers such as 4.05 into dates when it expects a decimal "
            "comma, and the number cannot be had back. Export the file again, and do not save it from Excel."
        )
    if SHORTENED.fullmatch(text):
        return "is how Excel shortens a long number, and digits may be lost. Write the number in full."
    if any(form.fullmatch(text) for form in FORMS.values()):
        return (
            f"does not fit the decimal {mark} that this column is read with. "
            "Write all its numbers the same way, and check --decimal if you gave it."
        )
    return "is not a number. Write one such as 1234.5, or leave the cell empty."

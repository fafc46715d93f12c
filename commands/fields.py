"""The kinds of value that commands take, and how a faulty one is described."""

import re
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Literal, get_args, get_origin

from pydantic import AfterValidator, BeforeValidator, ValidationError

from commands.text import plain_text
from domain.values import FIRST_YEAR, LAST_YEAR

MAGNITUDE, MOST_DIGITS = 18, 40
FIRST_LISTING_YEAR = 1800
_PLAINER = {
    "decimal_parsing": "is not a number. Write it as 1234.5, with a point and no separators",
    "int_parsing": "is not a whole number",
    "bool_parsing": "is neither true nor false",
}


def _number(allowed: Callable[[Decimal], bool], otherwise: str) -> AfterValidator:
    def check(number: Decimal) -> Decimal:
        if not -MAGNITUDE <= number.adjusted() < MAGNITUDE or len(number.as_tuple().digits) > MOST_DIGITS:
            raise ValueError("is out of range: numbers lie between 1e-18 and 1e18, with at most 40 digits")
        if not allowed(number):
            raise ValueError(otherwise)
        return Decimal(format(number, "f")) if number else Decimal(0)

    return AfterValidator(check)


def _matching(pattern: str, otherwise: str) -> AfterValidator:
    def check(text: str) -> str:
        if not re.fullmatch(pattern, text.upper()):
            raise ValueError(otherwise)
        return text.upper()

    return AfterValidator(check)


def one_of(names: Collection[str]) -> AfterValidator:
    def check(text: str) -> str:
        if (name := text.lower().replace("-", "_")) not in names:
            raise ValueError(f"is not one of {', '.join(names)}")
        return name

    return AfterValidator(check)


def _isin(text: str) -> str:
    from stdnum import isin  # Only writes need it.

    number = isin.compact(text)
    if not re.fullmatch("[A-Z]{2}[A-Z0-9]{9}[0-9]", number):
        raise ValueError("is not an ISIN: two letters, nine characters and a check digit")
    if (digit := isin.calc_check_digit(number[:-1])) != number[-1]:
        raise ValueError(f"has a wrong check digit: the rest of it gives {digit}. Look for a typing error")
    return number


def _iso_date(value: object) -> object:
    """Pydantic would read a bare number as seconds since 1970."""
    if not isinstance(value, date) and not re.fullmatch(r"\s*\d{4}-\d\d-\d\d\s*", str(value)):
        raise ValueError("is not a date. Write it as YYYY-MM-DD")
    return value.strip() if isinstance(value, str) else value


def _iso_time(value: object) -> object:
    """Pydantic would read a bare date as midnight, which is before the opening."""
    if not isinstance(value, datetime) and not re.match(r"\s*\d{4}-\d\d-\d\d[T ]\d\d:\d\d", str(value)):
        raise ValueError("is not a date with a time of day. Write it as YYYY-MM-DDTHH:MM")
    return value.strip() if isinstance(value, str) else value


def _in_calendar(day: date) -> date:
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"is outside the years {FIRST_YEAR} to {LAST_YEAR}")
    return day


def _listing_day(day: date) -> date:
    """A listing may be older than any day that the ledger calculates."""
    if not FIRST_LISTING_YEAR <= day.year <= LAST_YEAR:
        raise ValueError(f"is outside the years {FIRST_LISTING_YEAR} to {LAST_YEAR}")
    return day


def listed(value: object) -> object:
    """Several values in one cell have a bar between them."""
    return value.split("|") if isinstance(value, str) else value


Text = Annotated[str, AfterValidator(plain_text)]
Day = Annotated[date, BeforeValidator(_iso_date), AfterValidator(_in_calendar)]
ListingDay = Annotated[date, BeforeValidator(_iso_date), AfterValidator(_listing_day)]
Time = Annotated[datetime, BeforeValidator(_iso_time), AfterValidator(_in_calendar)]
Number = Annotated[Decimal, _number(lambda number: True, "")]
Positive = Annotated[Decimal, _number(lambda number: number > 0, "must be above 0")]
NotNegative = Annotated[Decimal, _number(lambda number: number >= 0, "must not be negative")]
Fraction = Annotated[Decimal, _number(lambda number: 0 <= number <= 1, "must be from 0 to 1 (100%)")]
Factor = Annotated[Decimal, _number(lambda number: 0 < number <= 1, "must be above 0 and at most 1")]
Name = Annotated[
    str, _matching(r"\w[\w .&/+-]{0,39}", "is not a ticker or code: up to 40 letters, digits and .&/+-")
]
Currency = Annotated[str, _matching("[A-Z]{3}", "is not a currency code such as USD")]
Country = Annotated[str, _matching("[A-Z]{2}", "is not a country code such as US")]
Gics = Annotated[str, _matching("([0-9][0-9]){1,4}", "is not a GICS code of 2, 4, 6 or 8 digits")]
Isin = Annotated[str, AfterValidator(_isin)]


def plain_type(annotation: object) -> object:
    """A field's type without its checks and without `| None`."""
    while get_args(annotation) and get_origin(annotation) not in (Literal, tuple, dict):
        annotation = get_args(annotation)[0]
    return annotation


def describe(error: ValidationError) -> Iterator[str]:
    for fault in error.errors():
        column, message = " ".join(map(str, fault["loc"])), fault["msg"].removeprefix("Value error, ")
        if fault["type"] == "missing":
            yield f"{column} is empty, and must be given."
        elif fault["type"] == "extra_forbidden":
            yield f"{column} is not something that this command takes."
        elif not column:
            yield f"{message}."
        else:
            value = str(fault["input"])[:80].encode(errors="replace").decode()
            if fault["type"] in _PLAINER:
                message = _PLAINER[fault["type"]]
            yield f'{column} "{value}" {message.replace("Input should", "should")}.'

"""The dates, numbers and names that the methods take."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, overload

from domain.values import FIRST_YEAR, LAST_YEAR, Refusal, Variant
from domain.values.plain import plain
from indexledger.api.declaring import Argument, Option

Number = Decimal | int | str
Day = date | str
"""A date, or one written as YYYY-MM-DD. Those of numpy and pandas do as well."""

Code = Annotated[str, Argument("An index code.")]
Codes = str | Iterable[str]
"""One index code, or several."""
AnyCode = Annotated[str | None, Argument("An index code. Default: all.")]
SecurityName = Annotated[str, Argument("A ticker or an ISIN.")]
On = Annotated[Day | None, Option("The day. Default: the last that is closed.")]
Start = Annotated[Day | None, Option("The first day.", "from")]
End = Annotated[Day | None, Option("The last day.", "to")]
AnyVariant = Annotated[Variant | None, Option("Default: gross, or the only one that it has.")]


def as_bound(day: Day | None) -> date | None:
    """An end of a period, which may be left open with a date such as 9999-12-31."""
    day = plain(day)
    if not isinstance(day, date | str | None):
        raise Refusal(f"{day!r} is not a date. Give a date, or write it as YYYY-MM-DD.")
    if isinstance(day, str):
        try:
            return date.fromisoformat(day.strip())
        except ValueError:
            raise Refusal(f'"{day}" is not a date. Write it as YYYY-MM-DD.') from None
    return day.date() if isinstance(day, datetime) else day


@overload
def as_day(day: Day, name: str = "date") -> date: ...
@overload
def as_day(day: Day | None, name: str = "date") -> date | None: ...
def as_day(day: Day | None, name: str = "date") -> date | None:
    if (found := as_bound(day)) and not FIRST_YEAR <= found.year <= LAST_YEAR:
        raise Refusal(f'{name} "{found}" is outside the years {FIRST_YEAR} to {LAST_YEAR}.')
    return found


def as_codes(codes: Codes) -> list[str]:
    if not (
        found := list(
            dict.fromkeys(
                str(each).strip().upper() for each in ([codes] if isinstance(codes, str) else codes)
            )
        )
    ):
        raise Refusal("The list of index codes is empty. Name at least one.")
    return found

"""The dates and numbers that the methods take."""

from datetime import date, datetime
from decimal import Decimal
from typing import overload

from domain.values.calendar import FIRST_YEAR, LAST_YEAR
from domain.values.errors import Refusal

Number = Decimal | int | str
Day = date | str
"""A date, or one written as YYYY-MM-DD."""


def as_bound(day: Day | None) -> date | None:
    """An end of a period, which may be left open with a date such as 9999-12-31."""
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

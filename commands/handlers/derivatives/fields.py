"""The kinds of value that the commands on derivatives share."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from commands.fields import Positive, Text


def _whole(number: Decimal) -> Decimal:
    if number != number.to_integral_value():
        raise ValueError("must be a whole number")
    return number.to_integral_value()


Whole = AfterValidator(_whole)
Size = Annotated[Positive, Whole]
SeriesName = Annotated[Text, AfterValidator(str.upper)]
UnderlyingKind = Literal["share", "index"]
KindOfUnderlying = Annotated[
    UnderlyingKind | None, Field(description="For a name that is both a ticker and an index code.")
]

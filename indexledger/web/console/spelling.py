"""How figures are written on a page. Figures are rounded half up, as the rulebooks round."""

import datetime as dt
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal

NOTHING, MINUS = "\N{EN DASH}", "\N{MINUS SIGN}"
_WIDE = Context(prec=100)


def _rounded(value: Decimal | int, places: int) -> Decimal:
    return Decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _WIDE)


def number(value: Decimal | int | None, places: int = 2, most: int | None = None) -> str:
    """With `most`, further decimals are shown where they are not zero."""
    if value is None:
        return NOTHING
    rounded = _rounded(value, most or places)
    whole, _, decimals = f"{rounded.copy_abs():,f}".partition(".")
    decimals = decimals.rstrip("0").ljust(places, "0")
    return f"{MINUS * (rounded < 0)}{whole}{'.' * bool(decimals)}{decimals}"


def signed(value: Decimal | None, places: int = 2) -> str:
    return "+" * (direction(value, places) == "up") + number(value, places)


def direction(value: Decimal | None, places: int = 2) -> str:
    """By the figure as it is shown, so that 0.00 has no colour."""
    rounded = _rounded(value or 0, places)
    return "up" if rounded > 0 else "down" if rounded < 0 else "flat"


def percent(fraction: Decimal | None, places: int = 2) -> str:
    return NOTHING if fraction is None else f"{number(fraction * 100, places)}%"


def growth(level: Decimal | None, before: Decimal | None) -> Decimal | None:
    """In per cent."""
    return (level / before - 1) * 100 if before and level is not None else None


def cell(value: object) -> str:
    """A value of any type, with all its digits."""
    if isinstance(value, Decimal):
        return f"{value:,f}".replace("-", MINUS)
    return NOTHING if value is None or value == "" else str(value)


def moment(when: dt.datetime | None) -> str:
    return f"{when.astimezone(dt.UTC):%Y-%m-%d %H:%M:%S} UTC" if when else NOTHING


FILTERS: dict[str, Callable[..., object]] = {
    each.__name__: each for each in (number, signed, direction, percent, growth, cell, moment)
}
